package rdconnect;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Lock;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.QueryStatistics;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.TerminationGuard;

/** One call's conversation with a worker. All that it asks for is done in the caller's transaction. */
final class Call {
    private static final int MESSAGE_CHARACTERS = 1 << 17;
    private static final long NANOSECONDS_TO_WORD_A_REFUSAL = TimeUnit.SECONDS.toNanos(2);

    /** A config goes to the worker as one text, which is copied a few times on its way. */
    private static final long BYTES_FOR_A_LISTED_NODE = 400;

    private final GraphDatabaseService database;
    private final Transaction transaction;
    private final TerminationGuard guard;
    private final Allowance allowance;
    private final Answer answer;

    private Worker worker;
    private Optional<Lock> firstNodeLock = Optional.empty();

    /** The server's first refusal. It ends the transaction, so all that is left is to put it into words. */
    private RuntimeException refusal;

    private long refusedAt;

    Call(
            GraphDatabaseService database,
            Transaction transaction,
            TerminationGuard guard,
            Allowance allowance,
            Answer answer) {
        this.database = database;
        this.transaction = transaction;
        this.guard = guard;
        this.allowance = allowance;
        this.answer = answer;
    }

    /** A worker that needs a lock ends its turn. The call waits for the lock without it, and then starts afresh. */
    @SuppressWarnings("unchecked")
    void make(String procedure, Map<String, Object> config) {
        for (Object value : config.values()) {
            if (value instanceof Collection<?> listed) {
                allowance.take(BYTES_FOR_A_LISTED_NODE * listed.size());
            }
        }
        Map<String, Object> last = inTurn(procedure, config, false);
        while (last.get("lock") instanceof String query) {
            // The holder of the lock that we want may be about to label that node.
            firstNodeLock.ifPresent(Lock::release);
            firstNodeLock = Optional.empty();
            try (Result locking = transaction.execute(query, (Map<String, Object>) last.get("parameters"))) {
                locking.accept(row -> true);
            }
            last = inTurn(procedure, config, true);
        }
    }

    private Map<String, Object> inTurn(String procedure, Map<String, Object> config, boolean locked) {
        var request =
                Map.of("procedure", procedure, "config", config, "locked", locked, "memory", Server.memory(database));
        return WorkerQueue.SHARED.inTurn(guard, locked, lent -> {
            worker = lent;
            return converse(request);
        });
    }

    /** Returns the worker's last word. */
    private Map<String, Object> converse(Map<String, Object> request) {
        send("call", request);
        while (true) {
            Message message = worker.receive(this::checkTermination);
            switch (message.verb()) {
                case "run" -> attempt(() -> run(message.fields()));
                case "walk" -> attempt(() -> walk(message.fields()));
                case "schema" -> attempt(() -> send("done", Server.describe(transaction.schema())));
                case "reserve" -> attempt(() -> reserve(message.fields()));
                case "write" -> attempt(this::beginWriting);
                case "lock" -> attempt(this::lockFirstNode);
                case "yield" -> attempt(() -> keep(message));
                default -> {
                    return finish(message.fields());
                }
            }
        }
    }

    private Map<String, Object> finish(Map<String, Object> last) {
        if (!Boolean.TRUE.equals(last.get("leaving"))) {
            worker.rest();
        }
        if (last.get("error") instanceof String error) {
            throw new CallFailure(error);
        }
        if (refusal != null) {
            throw refusal;
        }
        return last;
    }

    /** After a refusal the guard always objects, so the clock takes its place. */
    private void checkTermination() {
        if (refusal == null) {
            guard.check();
        } else if (System.nanoTime() - refusedAt > NANOSECONDS_TO_WORD_A_REFUSAL) {
            throw refusal;
        }
    }

    private void send(String verb, Object content) {
        worker.send(Message.of(verb, content), this::checkTermination);
    }

    private void attempt(Runnable request) {
        if (refusal != null) {
            throw refusal;
        }
        try {
            request.run();
        } catch (CallFailure failure) {
            throw failure;
        } catch (RuntimeException error) {
            refusal = error;
            refusedAt = System.nanoTime();
            send("refused", Map.of("code", Server.codeOf(error), "message", String.valueOf(error.getMessage())));
        }
    }

    @SuppressWarnings("unchecked")
    private void run(Map<String, Object> request) {
        var parameters = (Map<String, Object>) request.get("parameters");
        try (Result result = transaction.execute((String) request.get("query"), parameters)) {
            var columns = result.columns();
            String type = result.getQueryExecutionType().queryType().name();
            var rows = new StringBuilder();
            result.accept(row -> {
                rows.append(rows.isEmpty() ? "" : ",")
                        .append(Json.text(columns.stream().map(row::get).toList()));
                if (rows.length() >= MESSAGE_CHARACTERS) {
                    sendRows(rows);
                }
                return true;
            });
            sendRows(rows);
            allowance.account(changes(result.getQueryStatistics()));
            send("done", Map.of("columns", columns, "type", type));
        }
    }

    private void sendRows(StringBuilder rows) {
        worker.send(new Message("rows", "[" + rows + "]"), this::checkTermination);
        rows.setLength(0);
    }

    private static Allowance.Changes changes(QueryStatistics counts) {
        int nodes = counts.getNodesCreated() + counts.getNodesDeleted();
        int relationships = counts.getRelationshipsCreated() + counts.getRelationshipsDeleted();
        return new Allowance.Changes(counts.getPropertiesSet(), nodes + relationships);
    }

    @SuppressWarnings("unchecked")
    private void walk(Map<String, Object> request) {
        var parameters = (Map<String, Object>) request.get("parameters");
        var walk = new Walk(request, guard, links -> send("links", links));
        try (Result nodes = transaction.execute((String) request.get("query"), parameters)) {
            String column = nodes.columns().get(0);
            nodes.accept(row -> {
                walk.from(row.getNode(column));
                return true;
            });
        }
        walk.flush();
        send("done", Map.of());
    }

    private void reserve(Map<String, Object> planned) {
        allowance.require(new Allowance.Changes((Long) planned.get("properties"), (Long) planned.get("entities")));
        send("done", Map.of());
    }

    /** Any write may have to wait for a lock, whose holder may in turn be waiting for a call. */
    private void beginWriting() {
        WorkerQueue.SHARED.letOthersPass();
        send("done", Map.of());
    }

    private void lockFirstNode() {
        try {
            firstNodeLock = Server.firstNode(database)
                    .map(node -> transaction.acquireWriteLock(transaction.getNodeByElementId(node)));
        } catch (NotFoundException ignored) {
            // The caller has deleted it, and so holds its lock. Or another just did, and nothing is left to lock.
        }
        send("done", Map.of());
    }

    private void keep(Message rows) {
        answer.add(rows);
        send("done", Map.of());
    }
}
