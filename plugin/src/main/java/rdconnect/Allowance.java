package rdconnect;

import org.neo4j.kernel.api.exceptions.Status;
import org.neo4j.procedure.memory.ProcedureMemoryTracker;

/**
 * The heap that one call may take. It counts against the server's limits on transactions, and against the heap itself:
 * those limits can be switched off, and in a small heap they leave the server too little.
 */
final class Allowance implements AutoCloseable {
    private static final long MEGABYTE = 1 << 20;
    private static final long SERVERS_OWN = 64 * MEGABYTE;
    private static final long MOST = (long) (0.7 * (Runtime.getRuntime().maxMemory() - SERVERS_OWN));

    private final ProcedureMemoryTracker tracker;
    private long taken;

    /** Properties set or removed, and nodes and relationships created or deleted. */
    record Changes(long properties, long entities) {
        /** As SHOW TRANSACTIONS reports it on 5.26. The server counts this itself, as each change is made. */
        long stateBytes() {
            return 250 * properties + 900 * entities;
        }

        /** The server counts this only at the commit, when no remedy can be named any more. */
        long commitBytes() {
            return 750 * properties + 2100 * entities;
        }
    }

    private static final class Exceeded extends RuntimeException implements Status.HasStatus {
        private static final long serialVersionUID = 1;

        Exceeded(long bytes) {
            super("it needs about " + bytes / MEGABYTE + " MB, and server.memory.heap.max_size leaves a call "
                    + MOST / MEGABYTE + " MB");
        }

        @Override
        public Status status() {
            return Status.General.TransactionOutOfMemoryError;
        }
    }

    Allowance(ProcedureMemoryTracker tracker) {
        this.tracker = tracker;
    }

    /** Keeps this much until the call's rows have been read. */
    void take(long bytes) {
        if (taken + bytes > MOST) {
            throw new Exceeded(taken + bytes);
        }
        tracker.allocateHeap(bytes);
        taken += bytes;
    }

    /** Fails if changes that are yet to be made would not fit. */
    void require(Changes planned) {
        long bytes = planned.stateBytes() + planned.commitBytes();
        take(bytes);
        tracker.releaseHeap(bytes);
        taken -= bytes;
    }

    void account(Changes made) {
        taken += made.stateBytes();
        take(made.commitBytes());
    }

    @Override
    public void close() {
        tracker.close();
    }
}
