package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.channels.ClosedChannelException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** Turns whatever ended a command into one line and an exit code. */
final class Errors {
    private Errors() {}

    static int report(Throwable e, boolean verbose) {
        if (e instanceof Stdout.Closed || Signals.received()) {
            Stream.concat(Stream.of(e), Stream.of(e.getSuppressed()))
                    .filter(Errors::isLostOutput)
                    .distinct()
                    .forEach(lost -> Stderr.say(describe(lost)));
            return Exit.DONE;
        }
        Stderr.say(describe(e));
        if (verbose) {
            StringWriter trace = new StringWriter();
            e.printStackTrace(new PrintWriter(trace));
            trace.toString().lines().forEach(line -> Stderr.line(line.replace("\t", "    ")));
        }
        return e instanceof ParameterException || e instanceof IllegalArgumentException ? Exit.USAGE : Exit.FAILED;
    }

    /** Refuses the usage, with exit code 2. */
    static void refuseIf(boolean wrong, String message) {
        if (wrong) {
            throw new IllegalArgumentException(message);
        }
    }

    /** Runs a job for each path. One that fails is reported, and the others still run. */
    static int forEach(List<Path> paths, Consumer<Path> job) {
        int code = Exit.DONE;
        for (Path path : paths) {
            try {
                job.accept(path);
            } catch (StampringException e) {
                if (paths.size() == 1) {
                    throw e;
                }
                Stderr.say(String.valueOf(e.getMessage()));
                code = Exit.FAILED;
            }
        }
        return code;
    }

    /** As opposed to what being stopped does to a read or a wait. */
    private static boolean isLostOutput(Throwable e) {
        Throwable cause = e instanceof Failure ? e.getCause() : e;
        return cause instanceof IOException
                && !(cause instanceof ClosedChannelException || cause instanceof InterruptedIOException);
    }

    private static String describe(Throwable e) {
        if (e instanceof CommandLine.UnmatchedArgumentException unknown
                && !unknown.isUnknownOption()
                && !unknown.getCommandLine().getSubcommands().isEmpty()) {
            return "there is no command '" + unknown.getUnmatched().get(0) + "'; choose from "
                    + String.join(
                            ", ", unknown.getCommandLine().getSubcommands().keySet());
        }
        if (e instanceof StampringException failure
                && failure.reason() == StampringException.Reason.NOT_FOUND
                && String.valueOf(e.getMessage()).contains(".ring: ")) {
            return e.getMessage() + " (a name with no '/' is a topic, and `stampring ls` lists them)";
        }
        if (e instanceof ParameterException usage) {
            return usage.getMessage() + suggestion(usage) + "; see `"
                    + usage.getCommandLine().getCommandSpec().qualifiedName() + " --help`";
        }
        if (e instanceof InvalidPathException path) {
            return "cannot use '" + path.getInput() + "' as a path; for names beyond ASCII, set LC_ALL=C.UTF-8";
        }
        if (e instanceof Failure || e instanceof StampringException || e instanceof IllegalArgumentException) {
            return String.valueOf(e.getMessage());
        }
        if (e instanceof InternalError && String.valueOf(e.getMessage()).contains("unsafe memory access")) {
            return "a page of the file is missing: it was truncated while in use, or it is a sparse copy on a full file"
                    + " system (`ls -ls` shows which); remove it and create it again";
        }
        if (e instanceof OutOfMemoryError) {
            return String.valueOf(e.getMessage()).contains("native thread")
                    ? "cannot start a thread; raise `ulimit -u`, `ulimit -v` or the container's limit on processes"
                    : "out of memory; give the JVM more, as with STAMPRING_JAVA_OPTS=-Xmx4g";
        }
        return e + "; run again with --verbose to see where";
    }

    private static String suggestion(ParameterException e) {
        List<String> similar =
                e instanceof CommandLine.UnmatchedArgumentException unknown ? unknown.getSuggestions() : List.of();
        return similar.isEmpty() ? "" : " (did you mean " + String.join(" or ", similar) + "?)";
    }
}
