package rdconnect;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.RelationshipType;
import org.neo4j.procedure.TerminationGuard;

/**
 * The bulk read: the relationships that leave some nodes, in batches of a fixed size, whatever the degrees are.
 *
 * <p>Ends are given by their numeric ids. Those are deprecated because they do not outlast a transaction, and here
 * they need not. An element id would cost a new string for every relationship.
 */
@SuppressWarnings({"deprecation", "removal"})
final class Walk {
    private static final int BATCH = 1 << 15;
    private static final int LONGEST_TEXT = 40;

    private final RelationshipType[] types;
    private final String weightKey;
    private final boolean layered;
    private final TerminationGuard guard;
    private final Consumer<Map<String, Object>> receiver;

    private final ByteBuffer ends = ByteBuffer.allocate(2 * Long.BYTES * BATCH).order(ByteOrder.LITTLE_ENDIAN);
    private final List<Object> weights = new ArrayList<>();
    private final List<String> layers = new ArrayList<>();

    Walk(Map<String, Object> wanted, TerminationGuard guard, Consumer<Map<String, Object>> receiver) {
        this.types = ((List<?>) wanted.get("types"))
                .stream().map(name -> RelationshipType.withName((String) name)).toArray(RelationshipType[]::new);
        this.weightKey = (String) wanted.get("weight");
        this.layered = (Boolean) wanted.get("layered");
        this.guard = guard;
        this.receiver = receiver;
    }

    /** Takes in the relationships that leave a node. */
    void from(Node node) {
        guard.check();
        long source = node.getId();
        try (var relationships = node.getRelationships(Direction.OUTGOING, types)) {
            for (Relationship relationship : relationships) {
                add(source, relationship);
            }
        } catch (NotFoundException ignored) {
            // Another transaction has just deleted the node. A read is no snapshot.
        }
    }

    private void add(long source, Relationship relationship) {
        if (weightKey != null) {
            try {
                weights.add(shortened(relationship.getProperty(weightKey, null)));
            } catch (NotFoundException deleted) {
                return;
            }
        }
        if (layered) {
            layers.add(relationship.getType().name());
        }
        ends.putLong(source).putLong(relationship.getEndNodeId());
        if (!ends.hasRemaining()) {
            flush();
        }
    }

    /** A long text or a list is no weight, and a batch of them could fill the heap. Its start serves the refusal. */
    private static Object shortened(Object weight) {
        if (weight instanceof String text && text.length() > LONGEST_TEXT) {
            return text.substring(0, LONGEST_TEXT);
        }
        if (weight != null && weight.getClass().isArray() && Array.getLength(weight) > 1) {
            return List.of(shortened(Array.get(weight, 0)), "...");
        }
        return weight;
    }

    void flush() {
        receiver.accept(
                Map.of("ends", Arrays.copyOf(ends.array(), ends.position()), "weights", weights, "layers", layers));
        ends.clear();
        weights.clear();
        layers.clear();
    }
}
