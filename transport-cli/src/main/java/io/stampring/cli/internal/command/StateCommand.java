package io.stampring.cli.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.report.StateDump;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.state.Key;
import io.stampring.state.Snapshot;
import io.stampring.state.StateConfig;
import io.stampring.state.StateReader;
import io.stampring.state.StateWriter;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = "Read and write a state tree. Keys look like iex/MSFT/bid.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            StateCommand.Put.class,
            StateCommand.Get.class,
            StateCommand.Dump.class,
            StateCommand.Watch.class,
            StateCommand.Info.class
        },
        footer = {"", "Examples:", StateCommand.PUT, StateCommand.DUMP})
final class StateCommand {
    static final String PUT = "  stampring state put books iex/MSFT/bid=36.70 iex/MSFT/ask=36.72";
    static final String DUMP = "  stampring state dump books iex/MSFT --json";

    abstract static class OnFile implements Callable<Integer> {
        @Parameters(index = "0", paramLabel = "FILE", description = "A path, or a name that `ls` shows.")
        String file = "";

        private @Nullable Path path;

        Path path() {
            if (path == null) {
                path = PathArguments.state(file);
            }
            return path;
        }
    }

    abstract static class OnSubtree extends OnFile {
        @Parameters(index = "1", arity = "0..1", paramLabel = "KEY", description = "Only this key and those under it.")
        String subtree = "";

        @Option(names = "--json", description = "Print an object.")
        boolean json;
    }

    @Command(
            name = "put",
            description = "Commit some values together. Creates the file if need be.",
            footer = {"", "Example:", PUT})
    static final class Put extends OnFile {
        @Parameters(index = "1..*", paramLabel = "KEY=VALUE", description = "Split at the first '='.")
        List<String> pairs = new ArrayList<>();

        @Option(names = "--remove", paramLabel = "KEY", description = "First take this key and all under it away.")
        List<String> removals = new ArrayList<>();

        @Option(
                names = "--capacity",
                paramLabel = "B",
                converter = Units.Size.class,
                description = "Room in a new file (default: 32MiB).")
        @Nullable
        Long capacity;

        @Option(names = "--readers", paramLabel = "N", description = "Readers that a new file can have (default: 64).")
        @Nullable
        Integer readers;

        @Option(names = "--mode", paramLabel = "OCTAL", description = "A new file's permissions (default: 0600).")
        @Nullable
        String mode;

        @Override
        public Integer call() {
            if (pairs.isEmpty() && removals.isEmpty()) {
                throw new IllegalArgumentException("there is nothing to commit; give KEY=VALUE or --remove KEY");
            }
            Map<String, byte[]> values = new LinkedHashMap<>();
            for (String pair : pairs) {
                int split = pair.indexOf('=');
                if (split < 0) {
                    throw new IllegalArgumentException("'" + pair + "' has no value; write KEY=VALUE");
                }
                values.put(pair.substring(0, split), pair.substring(split + 1).getBytes(UTF_8));
            }
            Stream.concat(values.keySet().stream(), removals.stream()).forEach(Put::check); // before a file is made
            StateConfig config = StateConfig.defaults();
            config = capacity == null ? config : config.capacity(capacity);
            config = readers == null ? config : config.maxReaders(readers);
            if (!file.contains("/") && Files.notExists(path())) {
                Stderr.chat("creating " + path());
            }
            try (StateWriter writer =
                    StateWriter.open(path(), mode == null ? config : config.mode(GeometryOptions.octal(mode)))) {
                writer.update(tx -> {
                    removals.forEach(tx::removeTree);
                    values.forEach(tx::put);
                });
            }
            return Exit.DONE;
        }

        private static void check(String key) {
            if (new Key().set("", key).isRoot()) {
                throw new IllegalArgumentException("a key cannot be empty; write one such as iex/MSFT/bid");
            }
        }
    }

    @Command(
            name = "get",
            description = "Print one value.",
            footer = {"", "Example:", "  stampring state get books iex/MSFT/bid"})
    static final class Get extends OnFile {
        @Parameters(index = "1", paramLabel = "KEY", description = "Its key.")
        String key = "";

        @Option(names = "--exact", description = "Add no line end.")
        boolean exact;

        @Override
        public Integer call() {
            byte[] value;
            try (StateReader reader = StateReader.open(path());
                    Snapshot snapshot = reader.snapshot()) {
                value = snapshot.get(key);
            }
            if (value == null) {
                throw new Failure(path() + " has no value at '" + key + "'; `stampring state dump` lists its keys");
            }
            Stdout out = new Stdout();
            byte[] shown =
                    out.isTerminal() ? Terminal.escape(ByteBuffer.wrap(value)).getBytes(UTF_8) : value;
            out.write(shown, 0, shown.length);
            out.print(exact ? "" : "\n");
            return Exit.DONE;
        }
    }

    @Command(
            name = "dump",
            description = "Print the keys and values of one version.",
            footer = {"", "Example:", DUMP})
    static final class Dump extends OnSubtree {
        @Override
        public Integer call() {
            StateDump dump = new StateDump(new Stdout(), subtree);
            try (StateReader reader = StateReader.open(path());
                    Snapshot snapshot = reader.snapshot()) {
                if (json) {
                    dump.json(snapshot);
                } else {
                    dump.lines(snapshot);
                }
            }
            return Exit.DONE;
        }
    }

    @Command(
            name = "watch",
            description = "Dump now, and again after each change.",
            footer = {"", "Example:", "  stampring state watch books iex/MSFT"})
    static final class Watch extends OnSubtree {
        @Option(names = "--count", paramLabel = "N", converter = Units.Count.class, description = "Stop after N dumps.")
        long count = Long.MAX_VALUE;

        @Override
        public Integer call() throws InterruptedException, NoSuchAlgorithmException {
            Stdout out = new Stdout();
            StateDump dump = new StateDump(out, subtree);
            byte[] shown = {};
            try (StateReader reader = StateReader.open(path())) {
                for (long version = -1; count > 0; Signals.check()) {
                    while (!reader.awaitVersionAfter(version, 400, MILLISECONDS)) {
                        out.checkReader();
                        if (reader.isUnlinked()) {
                            throw new Failure(path() + " was deleted or replaced; watch it again");
                        }
                    }
                    try (Snapshot snapshot = reader.snapshot()) {
                        version = snapshot.version();
                        byte[] before = shown;
                        shown = dump.fingerprint(snapshot);
                        if (!Arrays.equals(before, shown)) {
                            print(dump, out, snapshot);
                            count--;
                        }
                    }
                }
            }
            return Exit.DONE;
        }

        private void print(StateDump dump, Stdout out, Snapshot snapshot) {
            if (json) {
                dump.json(snapshot);
            } else {
                out.print("# version " + snapshot.version() + "\n");
                dump.lines(snapshot);
            }
        }
    }

    @Command(
            name = "info",
            description = "Show its version, its space and who pins what.",
            footer = {"", "Example:", "  stampring state info books"})
    static final class Info extends OnFile {
        @Option(names = "--json", description = "Print an object.")
        boolean json;

        @Override
        public Integer call() {
            StateReader.inspect(path()); // refuses the other kinds
            InfoCommand.print(path(), json);
            return Exit.DONE;
        }
    }
}
