package io.stampring.cli.internal.command;

import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.Framing;
import io.stampring.cli.internal.framing.Inputs;
import io.stampring.cli.internal.framing.MessageReader;
import io.stampring.cli.internal.framing.TextsReader;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Pacer;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Publish a file, stdin or some texts, then close.",
            "Creates the ring if need be, and waits while a lossless subscriber is behind."
        },
        footer = {
            "",
            "Examples:",
            "  stampring publish quotes -m 'MSFT 36.70' -m 'AAPL 144.53'",
            "  stampring publish quotes quotes.csv --rate 10k",
            "  stampring publish itch feed.gz --framing u16be --wait-for 2"
        })
final class PublishCommand implements Callable<Integer> {
    private static final double NANOS_PER_SECOND = 1e9;

    @Parameters(index = "0", paramLabel = "RING", description = Names.RING)
    String ring = "";

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FILE",
            description = "Unpacked if it ends in .gz. Without it, or as '-', stdin.")
    String file = "-";

    @Option(
            names = {"-m", "--message"},
            paramLabel = "TEXT",
            description = "Publish this text. Can be repeated.")
    List<String> texts = new ArrayList<>();

    @Option(names = "--framing", paramLabel = "F", description = "${COMPLETION-CANDIDATES} (default: lines).")
    Framing framing = Framing.LINES;

    @Option(names = "--exact", description = "Split lines at LF alone, and keep CRs, empty lines and a BOM.")
    boolean exact;

    @Option(
            names = "--type",
            paramLabel = "N",
            converter = Units.Type.class,
            description = "The messages' type id, 0 to 65535 (default: 0).")
    int type;

    @Option(names = "--rate", paramLabel = "N", converter = Units.Count.class, description = "Messages per second.")
    @Nullable
    Long rate;

    @Mixin
    PublisherOptions options = new PublisherOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        checkUsage();
        checkFile();
        RingConfig config = options.geometry.config();
        try (InputStream input = file.equals("-") ? Inputs.stdin() : Inputs.open(Path.of(file))) {
            boolean typing = file.equals("-") && texts.isEmpty() && Terminal.isAt(0);
            if (typing) {
                Stderr.chat("type a message per line, and end with Ctrl-D");
            }
            options.run(Names.ring(ring), config, typing ? null : () -> "", publisher -> publish(input, publisher));
        }
        return Exit.DONE;
    }

    private void publish(InputStream input, Publisher publisher) throws InterruptedException {
        MessageReader reader = texts.isEmpty()
                ? framing.reader(input, publisher.maxMessage(), exact)
                : new TextsReader(texts, publisher.maxMessage(), framing == Framing.HEX);
        Pacer pacer = new Pacer();
        long count = 0;
        try {
            for (; reader.next(); count++) {
                Signals.check();
                if (rate != null) {
                    pacer.awaitTime((long) (count * NANOS_PER_SECOND / rate));
                }
                publisher.publish(type, reader.array(), reader.offset(), reader.length());
            }
        } catch (IOException e) {
            String source = !texts.isEmpty() ? "-m" : file.equals("-") ? "stdin" : file;
            String cause = e instanceof BadInput ? e.getMessage() : e.getMessage() + "; check that the input is whole";
            throw new Failure(source + ", " + reader.place() + ": " + cause + " (" + count + " published)", e);
        }
    }

    private void checkFile() {
        if (!file.equals("-") && Files.notExists(Path.of(file))) {
            throw new Failure("cannot read " + file
                    + ": No such file or directory; the order is RING FILE, and a text goes after -m");
        }
        if (!file.equals("-") && FileKind.of(Path.of(file)) == FileKind.RECORDING) {
            throw new Failure(
                    file + " is a recording; publish its messages with `stampring replay`, or its bytes from stdin");
        }
    }

    private void checkUsage() {
        if (!texts.isEmpty() && !file.equals("-")) {
            throw new IllegalArgumentException("-m and FILE cannot be used together; give one of them");
        }
        if (!texts.isEmpty() && framing.prefixLength() > 0) {
            throw new IllegalArgumentException("-m takes text or hex, not " + framing + "; leave --framing out");
        }
        if (exact && framing != Framing.LINES) {
            throw new IllegalArgumentException("--exact is for lines, not " + framing + "; leave it out");
        }
        if (rate != null && rate == 0) {
            throw new IllegalArgumentException("--rate must be at least 1; leave it out to publish flat out");
        }
    }
}
