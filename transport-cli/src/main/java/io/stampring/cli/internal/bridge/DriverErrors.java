package io.stampring.cli.internal.bridge;

import io.aeron.exceptions.AeronException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import org.agrona.ErrorHandler;

/**
 * Turns what goes wrong on the threads of our own driver into lines of ours, on the command's thread. The driver carries
 * on after most errors, so most are warnings.
 */
final class DriverErrors implements ErrorHandler {
    static final String MORE_SPACE =
            "make the file system larger (in Docker, --shm-size), or point STAMPRING_DIR at one with room";

    private static final int MOST_LINES = 32;

    private final Queue<Throwable> unread = new ArrayBlockingQueue<>(MOST_LINES);
    private final Set<String> said = new HashSet<>();
    private volatile boolean connected;
    private volatile boolean pending;

    @Override
    public void onError(Throwable error) {
        String text = String.valueOf(error.getMessage());
        boolean ourOwnDoing = text.contains("onPublicationError") || text.contains("Unable to resolve image");
        if (!ourOwnDoing && unread.offer(error)) {
            pending = true;
        }
    }

    /** From here on a lack of space may pass, when the files of an earlier connection are deleted. */
    void onConnection() {
        connected = true;
    }

    /** Says what has come since the last call, and throws if the bridge cannot go on. */
    void check() {
        if (!pending) {
            return;
        }
        pending = false;
        for (Throwable error; (error = unread.poll()) != null; ) {
            Failure failure =
                    failure("the media driver reports", error, "check the network, and the channel at both ends");
            if (error instanceof Error || (isLackOfSpace(error) && !connected)) {
                throw failure;
            }
            warn(String.valueOf(failure.getMessage()));
        }
    }

    /** Lines that differ only in their numbers are said once. */
    void warn(String line) {
        if (said.size() < MOST_LINES && said.add(line.replaceAll("-?\\d+", ""))) {
            Stderr.say(line);
        }
    }

    /** A lack of space has a cure of its own. */
    static Failure failure(String what, Throwable error, String cure) {
        return new Failure(what + ": " + firstLine(error) + "; " + (isLackOfSpace(error) ? MORE_SPACE : cure), error);
    }

    static String firstLine(Throwable error) {
        String text = error.getMessage() == null ? error.toString() : error.getMessage();
        return text.lines().findFirst().orElse("").replaceAll("(ERROR|FATAL|WARN) - |[a-z.]+\\w+Exception ?: ", "");
    }

    /** A page that a full tmpfs cannot supply comes as an {@link InternalError}. */
    private static boolean isLackOfSpace(Throwable error) {
        String text = firstLine(error);
        return error instanceof InternalError
                || (error instanceof AeronException && text.contains("insufficient usable storage"))
                || text.contains("No space left");
    }
}
