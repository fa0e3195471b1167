"""Sources and sinks for rd-connect: Neo4j, files, NetworkX, igraph and pandas."""
