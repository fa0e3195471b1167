package rdconnect;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.neo4j.procedure.TerminationGuard;

/**
 * Lets one call at a time read and search, in the order in which they came. A call that goes on to write takes its
 * worker out of the line, and the next call starts another. One worker stays warm between calls.
 */
final class WorkerQueue {
    static final WorkerQueue SHARED = new WorkerQueue();

    private static final int MOST_WAITING = 8;
    private static final int MOST_MINUTES = 10;

    /** The thread at its head has the turn. */
    private final Queue<Thread> line = new ArrayDeque<>();

    /** Those in the line, and those that have left it to write. */
    private final Set<Thread> callers = new HashSet<>();

    private Settings settings;
    private Worker warm;
    private long callsEnded;

    /** A call that is {@code returning} has been admitted before, and is not turned away. */
    <T> T inTurn(TerminationGuard guard, boolean returning, Function<Worker, T> call) {
        join(returning);
        Worker worker = null;
        try {
            awaitTurn(guard);
            worker = takeWarm();
            if (worker == null) {
                worker = new Worker(settings);
                worker.greet(settings, guard);
            }
            return call.apply(worker);
        } finally {
            leave(worker);
        }
    }

    private synchronized void join(boolean returning) {
        if (settings == null) {
            settings = Settings.load();
        }
        if (callers.contains(Thread.currentThread())) {
            throw new CallFailure("The query of an rd procedure cannot call another. Make two calls of it.");
        }
        if (callers.size() > MOST_WAITING && !returning) {
            throw new CallFailure("rd-connect runs one call at a time, and " + MOST_WAITING
                    + " are waiting already. Call again when they are done; SHOW TRANSACTIONS lists them.");
        }
        callers.add(Thread.currentThread());
        line.add(Thread.currentThread());
    }

    private synchronized void awaitTurn(TerminationGuard guard) {
        long deadline = System.nanoTime() + MINUTES.toNanos(MOST_MINUTES);
        while (!Thread.currentThread().equals(line.peek())) {
            guard.check();
            if (System.nanoTime() - deadline > 0) {
                throw new CallFailure("rd-connect runs one call at a time, and this one has waited " + MOST_MINUTES
                        + " minutes. Call again later; SHOW TRANSACTIONS lists the calls ahead of it.");
            }
            try {
                MILLISECONDS.timedWait(this, Worker.GLANCE_MILLISECONDS);
            } catch (InterruptedException error) {
                throw Worker.interrupted();
            }
        }
    }

    private synchronized Worker takeWarm() {
        Worker taken = warm;
        warm = null;
        if (taken != null && !taken.isReady()) {
            taken.stop();
            return null;
        }
        return taken;
    }

    synchronized void letOthersPass() {
        line.remove(Thread.currentThread());
        notifyAll();
    }

    private synchronized void leave(Worker worker) {
        callers.remove(Thread.currentThread());
        letOthersPass();
        if (worker != null && worker.isReady() && warm == null) {
            warm = worker;
        } else if (worker != null) {
            worker.stop();
        }
        long ended = ++callsEnded;
        CompletableFuture.delayedExecutor(settings.idleSeconds(), SECONDS).execute(() -> dismissIfIdle(ended));
    }

    private synchronized void dismissIfIdle(long ended) {
        if (warm != null && callsEnded == ended) {
            warm.stop();
            warm = null;
        }
    }
}
