package rdconnect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import org.neo4j.procedure.TerminationGuard;

/**
 * The Python process. Threads of its own serve the pipes, so that a query's thread never blocks on one and always
 * notices that its query was ended.
 */
final class Worker {
    /** How often a thread that waits looks whether its query was ended. */
    static final long GLANCE_MILLISECONDS = 50;

    private static final int MESSAGES_UNDER_WAY = 4;
    private static final int KILLED = 128 + 9;
    private static final Message END = new Message("", "");

    private final Process process;
    private final BlockingQueue<Message> outgoing = new ArrayBlockingQueue<>(MESSAGES_UNDER_WAY);
    private final BlockingQueue<Message> incoming = new ArrayBlockingQueue<>(MESSAGES_UNDER_WAY);
    private final Thread complaints;
    private final List<Thread> pumps;
    private volatile String lastComplaint = "";
    private boolean greeted;
    private boolean busy = true;
    private boolean stopped;

    private interface Pump {
        void run() throws IOException, InterruptedException;
    }

    Worker(Settings settings) {
        var command = new ArrayList<>(settings.command());
        command.add(Long.toString(ProcessHandle.current().pid()));
        var builder = new ProcessBuilder(command);
        builder.environment().keySet().removeIf(name -> !name.matches(settings.inherited()));
        settings.environment().forEach(builder.environment()::putIfAbsent);
        try {
            process = builder.start();
        } catch (IOException error) {
            throw new CallFailure("The server cannot start rd-connect's worker (" + error.getMessage()
                    + "). The server's user must be able to run that Python. If it has moved: " + Settings.REINSTALL);
        }
        complaints = started(this::readComplaints);
        pumps = List.of(started(this::writeMessages), started(this::readMessages));
    }

    private static Thread started(Pump pump) {
        var thread = new Thread(
                () -> {
                    try {
                        pump.run();
                    } catch (IOException | InterruptedException ignored) {
                        // The process has ended, and whoever waits for it says so.
                    }
                },
                "rd-connect-pipe");
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    private void writeMessages() throws IOException, InterruptedException {
        try (var pipe = process.getOutputStream()) {
            while (true) {
                Message message = outgoing.take();
                pipe.write((message.verb() + ' ').getBytes(UTF_8));
                pipe.write(message.json().getBytes(UTF_8));
                pipe.write('\n');
                pipe.flush();
            }
        }
    }

    private void readMessages() throws IOException, InterruptedException {
        try (var pipe = process.inputReader(UTF_8)) {
            for (String line = pipe.readLine(); line != null; line = pipe.readLine()) {
                if (line.endsWith("}")) { // A worker that is killed may leave half a line.
                    incoming.put(Message.parse(line));
                }
            }
        } finally {
            incoming.put(END);
        }
    }

    private void readComplaints() throws IOException {
        try (var pipe = process.errorReader(UTF_8)) {
            for (String line = pipe.readLine(); line != null; line = pipe.readLine()) {
                if (!line.isBlank()) {
                    lastComplaint = line.strip();
                }
            }
        }
    }

    /** Waits until the worker has started, and refuses one that does not belong to this jar. */
    void greet(Settings settings, TerminationGuard guard) {
        Message hello = receive(guard);
        while (!"hello".equals(hello.verb())) { // Python's start-up may print anything.
            hello = receive(guard);
        }
        Object edition = hello.fields().get("edition");
        if (!settings.edition().equals(edition)) {
            throw new CallFailure("The plug-in is from rd-connect " + settings.edition() + ", but its Python now has "
                    + edition + ". " + Settings.REINSTALL);
        }
        greeted = true;
    }

    void send(Message message, TerminationGuard guard) {
        busy = true;
        try {
            do {
                guard.check();
                if (!process.isAlive()) {
                    throw ended();
                }
            } while (!outgoing.offer(message, GLANCE_MILLISECONDS, MILLISECONDS));
        } catch (InterruptedException error) {
            throw interrupted();
        }
    }

    Message receive(TerminationGuard guard) {
        try {
            Message message = null;
            while (message == null) {
                guard.check();
                message = incoming.poll(GLANCE_MILLISECONDS, MILLISECONDS);
            }
            if (END.equals(message)) {
                throw ended();
            }
            return message;
        } catch (InterruptedException error) {
            throw interrupted();
        }
    }

    static CallFailure interrupted() {
        Thread.currentThread().interrupt();
        return new CallFailure("The server interrupted the call. Nothing was written. Call again.");
    }

    private CallFailure ended() throws InterruptedException {
        int status = process.waitFor(1, SECONDS) ? process.exitValue() : KILLED;
        complaints.join(SECONDS.toMillis(1));
        if (status == KILLED) {
            return new CallFailure("rd-connect's worker was killed, by someone or because the machine ran out of "
                    + "memory. Nothing was written. Call again; if memory was the cause, select less, or run "
                    + "`rd-connect sync` on another machine.");
        }
        String cause = lastComplaint.isEmpty() ? "status " + status : lastComplaint;
        if (!greeted) {
            return new CallFailure("rd-connect's worker could not start (" + cause
                    + "). Install rd-connect where the server's user can read it. Then: " + Settings.REINSTALL);
        }
        return new CallFailure("rd-connect's worker ended in the middle of the call (" + cause
                + "). Nothing was written. Call again, which starts a new one; if memory was the cause, select less.");
    }

    /** The worker has given its last word on a call, and waits for the next. */
    void rest() {
        busy = false;
    }

    boolean isReady() {
        return !busy && !stopped && process.isAlive();
    }

    /** The worker gets a second in which to remove its scratch files. */
    void stop() {
        stopped = true;
        process.toHandle().destroy();
        CompletableFuture.delayedExecutor(1, SECONDS).execute(() -> {
            process.toHandle().destroyForcibly();
            pumps.forEach(Thread::interrupt);
            incoming.clear();
        });
    }
}
