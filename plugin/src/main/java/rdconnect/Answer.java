package rdconnect;

import java.lang.reflect.Constructor;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;

/**
 * The rows that a call yields. They are all taken from the worker at once, so that a slow client does not hold it up.
 * Until they are read they stay compact text, which counts towards the transaction's memory.
 */
final class Answer {
    private final Transaction transaction;
    private final Allowance allowance;
    private final List<Message> batches = new ArrayList<>();

    Answer(Transaction transaction, Allowance allowance) {
        this.transaction = transaction;
        this.allowance = allowance;
    }

    /** A batch has a list of values under the name of each column. */
    void add(Message batch) {
        allowance.take(batch.json().length());
        batches.add(batch);
    }

    <R extends Record> Stream<R> rows(Class<R> shape) {
        return batches.stream().flatMap(batch -> rows(shape, batch.fields())).onClose(allowance::close);
    }

    private <R extends Record> Stream<R> rows(Class<R> shape, Map<String, Object> batch) {
        RecordComponent[] columns = shape.getRecordComponents();
        Constructor<?> constructor = shape.getConstructors()[0];
        int count = ((List<?>) batch.values().iterator().next()).size();
        return IntStream.range(0, count).boxed().mapMulti((row, rows) -> {
            try {
                Object[] values = Arrays.stream(columns)
                        .map(column -> batch.get(column.getName()) instanceof List<?> given
                                ? converted(given.get(row), column.getType())
                                : null)
                        .toArray();
                rows.accept(shape.cast(constructor.newInstance(values)));
            } catch (NotFoundException ignored) {
                // The row's node was deleted during the call.
            } catch (ReflectiveOperationException error) {
                throw new IllegalStateException(error);
            }
        });
    }

    private Object converted(Object value, Class<?> type) {
        if (Node.class.equals(type)) {
            return transaction.getNodeByElementId((String) value);
        }
        return Double.class.equals(type) && value instanceof Number number ? (Object) number.doubleValue() : value;
    }
}
