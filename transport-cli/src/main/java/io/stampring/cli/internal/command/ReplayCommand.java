package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.Recordings;
import io.stampring.internal.journal.RecordingReader;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Pacer;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.tail.Gaps;
import io.stampring.internal.journal.Source;
import io.stampring.ring.Publisher;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Publish a recording, with its gaps, and then close.",
            "Creates the ring if need be, with the recorded content type and schema."
        },
        footer = {
            "",
            "Examples:",
            "  stampring replay monday.rec quotes",
            "  stampring replay monday.rec.gz backtest --speed max --wait-for 1"
        })
final class ReplayCommand implements Callable<Integer> {
    /** A pipe cannot be read ahead, so its ring takes at least what a ring takes by default. */
    private static final int ROOM_FOR_A_PIPE = 1 << 20;

    @Parameters(index = "0", paramLabel = "FILE", description = "The recording. Unpacked if it ends in .gz.")
    Path file = Path.of("");

    @Parameters(index = "1", paramLabel = "RING", description = Names.RING)
    String ring = "";

    @Option(names = "--speed", paramLabel = "X|max", description = "A multiple of the original pace (default: 1).")
    String speed = "1";

    @Mixin
    PublisherOptions options = new PublisherOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        double multiple = multiple();
        if (Files.notExists(file)) {
            throw new Failure("cannot read " + file + ": No such file or directory; the order is FILE RING");
        }
        try (RecordingReader reader = Recordings.open(file)) {
            if (reader.next() != null) {
                Path path = Names.ring(ring);
                long size = file.toString().endsWith(".gz") ? 0 : Files.size(file);
                options.run(
                        path,
                        options.geometry.like(roomyEnough(reader.source(), path), path),
                        () -> size == 0 ? "" : " (" + 100 * reader.offset() / size + "%)",
                        publisher -> replay(reader, publisher, multiple));
            }
            return Recordings.reportIfCutShort(reader) ? Exit.INCOMPLETE : Exit.DONE;
        }
    }

    /** The recorded ring may have been re-created for longer messages, and ours has to take those too. */
    private Source roomyEnough(Source first, Path path) throws IOException {
        if (!options.geometry.takesLongestFromSource(path)) {
            return first;
        }
        int later = Files.isRegularFile(file) ? Recordings.longestAllowed(file) : ROOM_FOR_A_PIPE;
        return new Source(first.id(), Math.max(first.maxMessage(), later), first.contentType(), first.schema(), first.timestamps());
    }

    private void replay(RecordingReader reader, Publisher publisher, double multiple) throws InterruptedException {
        Source first = reader.source();
        Pacer pacer = new Pacer();
        long origin = -1;
        for (RecordingReader.Item item; (item = reader.next()) != null; ) {
            Signals.check();
            if (item != RecordingReader.Item.SOURCE && Double.isFinite(multiple)) {
                origin = origin < 0 ? reader.time() : origin;
                pacer.awaitTime((long) ((double) (reader.time() - origin) / multiple));
            }
            try {
                switch (item) {
                    case MESSAGE -> publish(reader, publisher);
                    case GAP -> Gaps.declare(publisher, reader.gapLength());
                    case SOURCE -> {
                        if (!reader.source().hasMetadataOf(first)) {
                            throw new IllegalArgumentException(
                                    "the content type or schema changes here, which one ring cannot follow; read on with tail");
                        }
                    }
                }
            } catch (IllegalArgumentException e) {
                throw new Failure(file + ", byte offset " + reader.offset() + ": " + e.getMessage(), e);
            }
        }
    }

    private static void publish(RecordingReader reader, Publisher publisher) throws InterruptedException {
        int length = reader.payload().capacity();
        if (length > publisher.maxMessage()) {
            throw new IllegalArgumentException("a message of " + length + " bytes does not fit the ring, which takes "
                    + publisher.maxMessage() + "; replay into a new ring with --max-message "
                    + reader.source().maxMessage());
        }
        publisher.publish(reader.type(), reader.payload(), 0, length);
    }

    private double multiple() {
        if (speed.equals("max")) {
            return Double.POSITIVE_INFINITY;
        }
        double multiple = speed.matches("(\\d+\\.?\\d*|\\.\\d+)x?") ? Double.parseDouble(speed.replace("x", "")) : 0;
        if (multiple == 0) {
            throw new IllegalArgumentException(
                    "--speed takes max or a number above 0, such as 0.5 or 10, not '" + speed + "'");
        }
        return multiple;
    }
}
