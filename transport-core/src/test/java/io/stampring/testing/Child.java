package io.stampring.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A process started by a {@link Sandbox}. Its stdout and stderr go to files, and its stdin is a pipe. */
public final class Child {
    private final Process process;
    private final Path out;
    private final Path err;

    Child(Process process, Path out, Path err) {
        this.process = process;
        this.out = out;
        this.err = err;
    }

    public long pid() {
        return process.pid();
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    public OutputStream stdin() {
        return process.getOutputStream();
    }

    /** Sends a line to its stdin. */
    public Child tell(String line) {
        try {
            stdin().write((line + "\n").getBytes(UTF_8));
            stdin().flush();
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(describe(), e);
        }
    }

    public byte[] outBytes() {
        return read(out);
    }

    public String out() {
        return new String(outBytes(), UTF_8);
    }

    public String err() {
        return new String(read(err), UTF_8);
    }

    /** Waits until this text is on its stdout or stderr, and fails at once if it ends without. */
    public Child awaitOutput(String text) {
        Await.until("'" + text + "' is printed", () -> {
            boolean alive = isAlive();
            boolean found = out().contains(text) || err().contains(text);
            if (!found && !alive) {
                throw new AssertionError("ended without printing '" + text + "': " + describe());
            }
            return found;
        });
        return this;
    }

    public int awaitExit() {
        try {
            if (!process.waitFor(Await.DEADLINE_SECONDS, TimeUnit.SECONDS)) {
                throw new AssertionError("did not end: " + describe());
            }
            return process.exitValue();
        } catch (InterruptedException e) {
            throw new AssertionError("interrupted: " + describe(), e);
        }
    }

    /** Waits for its end, and fails with its output unless it has this exit code. */
    public Child expectExit(int code) {
        if (awaitExit() != code) {
            throw new AssertionError("exit code " + process.exitValue() + ", not " + code + ": " + describe());
        }
        return this;
    }

    /** SIGKILL, then waits until it is gone. */
    public void kill() {
        process.toHandle().destroyForcibly();
        awaitExit();
    }

    /** SIGSTOP, then waits until every thread has stopped. */
    public void stop() {
        signal("STOP");
        Await.until("it has stopped", () -> !isAlive() || isStopped());
    }

    public void resume() {
        signal("CONT");
    }

    public void signal(String name) {
        try {
            new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid())
                    .start()
                    .waitFor();
        } catch (IOException | InterruptedException e) {
            throw new AssertionError("cannot send " + name, e);
        }
    }

    public String describe() {
        return "process " + pid() + "\n--- stdout\n" + tail(out()) + "--- stderr\n" + tail(err());
    }

    void destroy() {
        List<ProcessHandle> descendants = process.descendants().toList();
        process.destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
    }

    private boolean isStopped() {
        Path tasks = Path.of("/proc/" + pid() + "/task");
        try (Stream<Path> threads = Files.list(tasks)) {
            return threads.allMatch(task -> new String(read(task.resolve("stat")), UTF_8).contains(") T "));
        } catch (IOException | UncheckedIOException threadEndedOrNoProc) {
            return !Files.exists(Path.of("/proc/self"));
        }
    }

    private static String tail(String text) {
        return text.substring(Math.max(0, text.length() - 4000));
    }

    private static byte[] read(Path file) {
        try {
            return Files.readAllBytes(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
