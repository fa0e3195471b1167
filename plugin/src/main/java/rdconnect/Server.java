package rdconnect;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.schema.ConstraintType;
import org.neo4j.graphdb.schema.Schema;
import org.neo4j.kernel.api.exceptions.Status;

/** What the worker needs to know, and no statement in the caller's transaction can tell it. */
final class Server {
    private static final String PAGE_CACHE = "SHOW SETTINGS 'server.memory.pagecache.size' YIELD value";

    private Server() {}

    /** The connector learns this from SHOW CONSTRAINTS and SHOW INDEXES, which no procedure may run. */
    static Map<String, Object> describe(Schema schema) {
        var uniqueKeys = new ArrayList<List<String>>();
        for (var constraint : schema.getConstraints()) {
            if (constraint.isConstraintType(ConstraintType.UNIQUENESS)
                    || constraint.isConstraintType(ConstraintType.NODE_KEY)) {
                var keys = new ArrayList<String>();
                constraint.getPropertyKeys().forEach(keys::add);
                if (keys.size() == 1) {
                    uniqueKeys.add(List.of(constraint.getLabel().name(), keys.get(0)));
                }
            }
        }
        var indexes = new ArrayList<List<Object>>();
        schema.getIndexes().forEach(index -> indexes.add(List.of(index.getName(), index.getPropertyKeys())));
        return Map.of("unique_keys", uniqueKeys, "indexes", indexes);
    }

    /** The sizes to which the heap and the page cache may grow. The second is as the setting shows it, or empty. */
    static Map<String, Object> memory(GraphDatabaseService database) {
        Object pageCache;
        try {
            pageCache = database.executeTransactionally(
                    PAGE_CACHE, Map.of(), rows -> rows.hasNext() ? rows.next().get("value") : null);
        } catch (QueryExecutionException hidden) {
            pageCache = null;
        }
        return Map.of("heap", Runtime.getRuntime().maxMemory(), "page_cache", pageCache == null ? "" : pageCache);
    }

    /** The first node as other transactions see it. The caller's own would begin with the nodes that it has made. */
    static Optional<String> firstNode(GraphDatabaseService database) {
        try (Transaction other = database.beginTx();
                var nodes = other.getAllNodes()) {
            return nodes.stream().findFirst().map(Node::getElementId);
        }
    }

    static String codeOf(RuntimeException error) {
        if (error instanceof QueryExecutionException failed) {
            return failed.getStatusCode();
        }
        return error instanceof Status.HasStatus known ? known.status().code().serialize() : "";
    }
}
