package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Exit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The top of the command tree. */
@Command(
        name = "stampring",
        description = "Shared-memory messaging between processes.",
        synopsisSubcommandLabel = "COMMAND",
        footer = {
            "",
            "RING is a path if it holds a '/', and otherwise a topic: NAME.ring in",
            "$STAMPRING_DIR, by default a private directory in /dev/shm.",
            "",
            "Exit codes: 0 done, 1 failed, 2 bad usage, 3 messages were lost, the publisher",
            "died or a limit was passed.",
            "",
            "Examples:",
            "  stampring tail quotes -f &",
            "  stampring publish quotes -m 'MSFT 36.70'",
            "  stampring lag quotes"
        })
public final class Stampring {
    private static final Map<String, Supplier<Object>> COMMANDS = new LinkedHashMap<>();

    static {
        COMMANDS.put("create", CreateCommand::new);
        COMMANDS.put("publish", PublishCommand::new);
        COMMANDS.put("tail", TailCommand::new);
        COMMANDS.put("status", StatusCommand::new);
        COMMANDS.put("lag", LagCommand::new);
        COMMANDS.put("info", InfoCommand::new);
        COMMANDS.put("ls", ListCommand::new);
        COMMANDS.put("roll", RollCommand::new);
        COMMANDS.put("rm", RemoveCommand::new);
        COMMANDS.put("forget", ForgetCommand::new);
        COMMANDS.put("journal", JournalCommand::new);
        COMMANDS.put("record", RecordCommand::new);
        COMMANDS.put("replay", ReplayCommand::new);
        COMMANDS.put("bridge", BridgeCommand::new);
        COMMANDS.put("pipe", PipeCommand::new);
        COMMANDS.put("state", StateCommand::new);
        COMMANDS.put("bench", BenchCommand::new);
        COMMANDS.put("completion", CompletionCommand::new);
    }

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    @Option(names = "--verbose", scope = ScopeType.INHERIT, description = "Show the stack trace of an error.")
    boolean verbose;

    /** Returns the exit code. */
    public static int run(String[] arguments) {
        if (arguments.length > 0 && arguments[0].equals("help")) {
            return run(Stream.concat(Stream.of(arguments).skip(1), Stream.of("--help"))
                    .toArray(String[]::new));
        }
        Stampring root = new Stampring();
        // Reflecting on a command takes milliseconds, so only the one that is asked for is built.
        boolean single = arguments.length > 0 && COMMANDS.containsKey(arguments[0]);
        CommandLine line = tree(root, single ? Set.of(arguments[0]) : COMMANDS.keySet());
        try {
            return CommandLine.executeHelpRequest(line.parseArgs(arguments)) != null ? Exit.DONE : call(line);
        } catch (Exception | InternalError | OutOfMemoryError e) {
            return Errors.report(e, root.verbose);
        }
    }

    /** Every command. */
    public static CommandLine tree() {
        return tree(new Stampring(), COMMANDS.keySet());
    }

    private static CommandLine tree(Stampring root, Set<String> names) {
        System.setProperty("picocli.disable.closures", "true");
        System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
        CommandLine line = new CommandLine(root);
        line.getCommandSpec()
                .version("stampring " + Stampring.class.getPackage().getImplementationVersion());
        COMMANDS.forEach((name, command) -> {
            if (names.contains(name)) {
                line.addSubcommand(name, command.get());
            }
        });
        return line.setExpandAtFiles(false).setCaseInsensitiveEnumValuesAllowed(true);
    }

    private static int call(CommandLine root) throws Exception {
        List<CommandLine> path = root.getParseResult().asCommandLineList();
        CommandLine chosen = path.get(path.size() - 1);
        if (chosen.getCommandSpec().userObject() instanceof Callable<?> command) {
            return (Integer) command.call();
        }
        chosen.usage(System.err);
        return Exit.USAGE;
    }
}
