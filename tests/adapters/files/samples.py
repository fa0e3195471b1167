"""One small weighted graph, as each tool exports it."""

import io
import json

import networkx as nx
import openpyxl
import pandas as pd

EDGES = [("1", "2", 2.0), ("1", "3", 3.0), ("2", "3", 1.0), ("3", "4", 5.0)]
GRAPH = nx.Graph()
GRAPH.add_weighted_edges_from(EDGES)
FRAME = pd.DataFrame(EDGES, columns=["source", "target", "weight"])


def lines(pattern):
    return "".join(pattern.format(a, b, int(weight)) + "\n" for a, b, weight in EDGES)


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


SAMPLES = {
    "Gephi": "Source,Target,Type,Id,Weight\n" + lines("{},{},Undirected,0,{}"),
    "APOC": '"_id","_labels","_start","_end","_type","weight"\n"1",":P",,,,\n"4",":P",,,,\n'
    + lines(',,"{}","{}","K","{}"'),
    "neo4j-admin": ":START_ID,weight:float,:END_ID,:TYPE\n" + lines("{0},{2},{1},K"),
    "SNAP": "# Undirected graph: x.txt\n# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\tWeight\n" + lines("{}\t{}\t{}"),
    "KONECT": "% sym posweighted\n% 4 4 4\n" + lines("{} {}\t{}"),
    "pandas matrix": nx.to_pandas_adjacency(GRAPH).to_csv(),
    "R matrix": '"","X1","X2","X3","X4"\n"1",0,2,3,0\n"2",2,0,1,0\n"3",3,1,0,5\n"4",0,0,5,0\n',
    "R table": '"1" "2" "3" "4"\n"1" 0 2 3 0\n"2" 2 0 1 0\n"3" 3 1 0 5\n"4" 0 0 5 0\n',
    "sheet matrix": "name;2;1;3;4\n1;2;;3;\n2;;2;1;\n3;1;3;;5\n4;;;5;\n",
    "Matrix Market": "%%MatrixMarket matrix coordinate integer symmetric\n% a note\n4 4 4\n" + lines("{1} {0} {2}"),
    "Pajek": '*Network x\n*Vertices 4\n1 "same"\n2 "same"\n*Edges\n' + lines("{} {} {}"),
    "Pajek by NetworkX": written(lambda file: nx.write_pajek(GRAPH, file)),
    "Pajek project": '*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Network x\n*Vertices 4\n# ties\n*Edges :1 "k"\n'
    + lines("1: {} {} {} c Red"),
    "NetworkX's list": written(lambda file: nx.write_edgelist(GRAPH, file)),
    "GraphML": written(lambda file: nx.write_graphml(GRAPH, file)),
    "GEXF": written(lambda file: nx.write_gexf(GRAPH, file)),
    "GEXF 1.3": written(lambda file: nx.write_gexf(GRAPH, file)).replace(b"www.gexf.net/1.2draft", b"gexf.net/1.3"),
    "GML": written(lambda file: nx.write_gml(GRAPH, file)),
    "node-link JSON": json.dumps(nx.node_link_data(GRAPH), indent=1),
    "Cytoscape's JSON": json.dumps(nx.cytoscape_data(GRAPH)),
    "APOC's JSON": "".join(f'{{"type":"node","id":"{node}","labels":["P"]}}\n' for node in GRAPH)
    + lines('{{"type":"relationship","start":{{"id":"{}"}},"end":{{"id":"{}"}},"properties":{{"weight":{}}}}}'),
    "DOT": '/* ties */ strict graph "G" {\nnode [shape=box]; subgraph s { 1 [label=<<b>x</b>>] }\n'
    + lines('{} -- "{}":n [weight={}];')
    + "}",
    "Infomap's Pajek": "*Vertices\n1 1\n2 2\n3 3\n4 4\n*Links\n" + lines("{} {} {}"),
    "Parquet": written(FRAME.astype({"source": int, "target": float}).to_parquet),
    "xlsx": workbook(
        {
            "Notes": [["Read me"]],
            "Links": [[None, "Links"], [], [None, *FRAME], *([None, int(a), float(b), w] for a, b, w in EDGES)],
        }
    ),
}
SAMPLES = {name: content if isinstance(content, bytes) else content.encode() for name, content in SAMPLES.items()}
