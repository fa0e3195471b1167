package rdconnect;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.NotThreadSafe;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;
import org.neo4j.procedure.memory.ProcedureMemory;

/** What Cypher can call, and the columns that it gets. None of it can run in the parallel runtime. */
public class Procedures {
    @Context
    public GraphDatabaseService database;

    @Context
    public Transaction transaction;

    @Context
    public TerminationGuard guard;

    @Context
    public ProcedureMemory memory;

    public record Member(
            Node node,
            Long block,
            Long community,
            Double confidence,
            String role,
            List<Long> path,
            Double stability,
            List<Long> communityPath) {}

    public record Link(Node source, Node target, Double score, String reason, String layer, String warning) {}

    public record Anomaly(Node node, Double score, String reason, Boolean beyondChance) {}

    public record Guess(
            Node node, Object label, Double score, String reason, Double accuracy, Double chance, String warning) {}

    public record Removed(
            Long labelsRemoved,
            Long blocksRemoved,
            Long likelyLinksRemoved,
            Long surprisingLinksRemoved,
            String summary,
            Long unusualNodesRemoved,
            Long inferredLabelsRemoved) {}

    /** A column that does not apply to the graph is null. */
    public record Summary(
            String finding,
            Long nodes,
            Long edges,
            Long k,
            List<Long> levels,
            String model,
            String method,
            Boolean directed,
            Double codeLength,
            Double oneBlockCodeLength,
            Double bitsSaved,
            Long communities,
            Double modularity,
            Double chanceModularity,
            Long components,
            Long isolatedNodes,
            Long selfLoops,
            Long repeats,
            Long zeroWeights,
            List<String> kinds,
            List<String> layers,
            Long rowBlocks,
            Long columnBlocks,
            Long irregularPairs,
            Long labelsChanged,
            Long nodesDeleted,
            Long nodesAdded,
            Map<String, Object> seconds,
            List<String> notes,
            Double evidence,
            List<Map<String, Object>> findings,
            List<Map<String, Object>> changes) {}

    @NotThreadSafe
    @Procedure(name = "rd.stream", mode = Mode.READ)
    @Description("Finds the graph's blocks, and returns each node with its block, community and role.")
    public Stream<Member> stream(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return call("stream", config, Member.class);
    }

    @NotThreadSafe
    @Procedure(name = "rd.stats", mode = Mode.READ)
    @Description("Finds the graph's blocks, and returns one row that sums them up.")
    public Stream<Summary> stats(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return call("stats", config, Summary.class);
    }

    @Procedure(name = "rd.write", mode = Mode.WRITE)
    @Description("Finds the graph's blocks, labels the nodes with them, and stores the reduced graph (:RDBlock).")
    public Stream<Summary> write(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return call("write", config, Summary.class);
    }

    @NotThreadSafe
    @Procedure(name = "rd.predict", mode = Mode.READ)
    @Description("Returns the likeliest links that the graph lacks, or with {surprising: true} its least likely ones.")
    public Stream<Link> predict(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return call("predict", config, Link.class);
    }

    @NotThreadSafe
    @Procedure(name = "rd.anomalies", mode = Mode.READ)
    @Description("Returns the nodes whose links their blocks explain worst, with reasons.")
    public Stream<Anomaly> anomalies(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return call("anomalies", config, Anomaly.class);
    }

    @NotThreadSafe
    @Procedure(name = "rd.infer", mode = Mode.READ)
    @Description("Guesses the property {known: ...} for the nodes that lack it, or finds more like {nodes: ...}.")
    public Stream<Guess> infer(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return call("infer", config, Guess.class);
    }

    @Procedure(name = "rd.clean", mode = Mode.WRITE)
    @Description("Removes all that rd-connect has stored under a name, and nothing else.")
    public Stream<Removed> clean(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return call("clean", config, Removed.class);
    }

    private <R extends Record> Stream<R> call(String procedure, Map<String, Object> config, Class<R> columns) {
        var allowance = new Allowance(memory.newTracker());
        var answer = new Answer(transaction, allowance);
        try {
            new Call(database, transaction, guard, allowance, answer)
                    .make(procedure, config == null ? Map.of() : config);
        } catch (CallFailure failure) {
            throw failure.forTheServer();
        }
        return answer.rows(columns);
    }
}
