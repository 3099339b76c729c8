package io.stampring.cli.internal.command;

import static io.stampring.cli.internal.command.Errors.refuseIf;

import io.stampring.cli.internal.capture.CaptureFeed;
import io.stampring.cli.internal.capture.Flow;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.framing.CheckedInput;
import io.stampring.cli.internal.framing.InputFraming;
import io.stampring.cli.internal.framing.Unpack;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import java.io.IOException;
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
            "Publish files, stdin, captures, live UDP or some texts, then close.",
            "Creates the ring if need be, and waits while a lossless subscriber is behind."
        },
        footer = {
            "",
            "Examples:",
            "  stampring publish quotes -m 'MSFT 36.70' -m 'AAPL 144.53'",
            "  stampring publish quotes quotes.csv --rate 10k",
            "  stampring publish itch feed.gz --framing itch --wait-for 2",
            "  stampring publish iex deep.pcap.gz --timestamps --speed 10",
            "  stampring publish iex --udp 233.215.21.4:10378 --framing iex-tp"
        })
final class PublishCommand implements Callable<Integer> {
    /** The values of {@code --unpack}. */
    enum UnpackOption {
        AUTO,
        NONE;

        @Override
        public String toString() {
            return Table.word(this);
        }
    }

    @Parameters(index = "0", paramLabel = "RING", description = PathArguments.RING)
    String ring = "";

    @Parameters(
            index = "1..*",
            arity = "0..*",
            paramLabel = "FILE",
            description = "Read in order, and unpacked. Without one, or as '-', stdin.")
    List<String> files = new ArrayList<>();

    @Option(
            names = {"-m", "--message"},
            paramLabel = "TEXT",
            description = "Publish this text. Can be repeated.")
    List<String> texts = new ArrayList<>();

    @Option(
            names = "--framing",
            paramLabel = "F",
            description = "${COMPLETION-CANDIDATES} (default: lines for text, and a capture's own).")
    @Nullable
    InputFraming framing;

    @Option(names = "--exact", description = "Split lines at LF alone, and keep CRs, empty lines and a BOM.")
    boolean exact;

    @Option(
            names = "--unpack",
            paramLabel = "auto|none",
            description =
                    "Whether gzip, zstd, xz, bzip2 and captures are known by their content (default: auto, but --framing lines and --exact unpack only a FILE.gz).")
    @Nullable
    UnpackOption unpack;

    @Option(
            names = "--flow",
            paramLabel = "ADDRESS:PORT",
            description = "Take a capture's packets to this destination. Twice for lines A and B.")
    List<String> flows = new ArrayList<>();

    @Option(
            names = "--date",
            paramLabel = "DAY",
            description = "The day of an ITCH file, such as 2020-01-30. Its messages then get their own times.")
    @Nullable
    String date;

    @Option(
            names = "--speed",
            paramLabel = "X|max",
            description = "A multiple of the pace of a capture, or of ITCH with --date (default: max).")
    String speed = "max";

    @Option(
            names = "--type",
            paramLabel = "N",
            converter = Units.Type.class,
            description = "The messages' type id, 0 to 65535 (default: 0). An exchange's have their own.")
    @Nullable
    Integer type;

    @Option(names = "--rate", paramLabel = "N", converter = Units.Count.class, description = "Messages per second.")
    @Nullable
    Long rate;

    @Option(names = "--resume", description = "Leave out what the ring has from an earlier load, as --udp always does.")
    boolean resume;

    @Mixin
    UdpOptions udp = new UdpOptions();

    @Mixin
    PublisherOptions options = new PublisherOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        checkSources();
        checkFraming();
        checkDate();
        if (udp.isLive()) {
            udp.publish(protocol(), type == null ? 0 : type, PathArguments.ring(ring), options);
            return Exit.DONE;
        }
        double multiple = ReplayCommand.multiple(speed);
        ItchClock clock = date == null ? null : new ItchClock(date, multiple);
        CaptureFeed.Options capture = new CaptureFeed.Options(
                protocol(),
                flows.stream().map(Flow::parse).distinct().toList(),
                clock == null ? multiple : Double.POSITIVE_INFINITY,
                udp.gapWait,
                type,
                resume);
        if (files.isEmpty() && texts.isEmpty()) {
            askIfFileWasMeant();
            files.add(CheckedInput.STDIN);
        }
        InputFraming named = exact ? InputFraming.LINES : framing;
        InputPublisher inputs = new InputPublisher(named, exact, unpack(named), type, rate, capture, clock);
        inputs.check(files);
        RingConfig config = config();
        boolean typing = texts.isEmpty() && files.contains(CheckedInput.STDIN) && Terminal.isAt(0);
        if (typing) {
            Stderr.chat("type a message per line, and end with Ctrl-D");
        }
        options.run(PathArguments.ring(ring), config, typing ? null : () -> "", publisher -> {
            if (texts.isEmpty()) {
                inputs.publishFiles(files, publisher);
            } else {
                inputs.publishTexts(texts, publisher);
            }
        });
        return inputs.exitCode();
    }

    /** A ring that is created for dated messages has room for their times. */
    private RingConfig config() {
        Path path = PathArguments.ring(ring);
        if (date != null && Files.notExists(path)) {
            options.geometry.timestamps = true;
        } else if (date != null && !Ring.inspect(path).hasTimestamps()) {
            String lack = path + " has no timestamps, so it cannot keep the times of --date";
            if (speed.equals("max")) {
                throw new Failure(lack + "; publish to a new ring, or leave --date out");
            }
            Stderr.say(lack + "; they only set the pace");
        }
        return options.geometry.config();
    }

    private Unpack unpack(@Nullable InputFraming named) {
        if (unpack == null) {
            return Unpack.defaultFor(named);
        }
        return unpack == UnpackOption.AUTO ? Unpack.AUTO : Unpack.NONE;
    }

    /** A topic may share its name with a file, so this stops only what could hardly be meant. */
    private void askIfFileWasMeant() {
        Path file = Path.of(ring);
        if (!Files.isRegularFile(file)
                || !Files.isReadable(file)
                || FileKind.ofShared(file).isShared()) {
            return;
        }
        String question =
                "did you mean the file " + ring + "? The ring comes first: `stampring publish RING " + ring + "`";
        if (ring.contains("/")) {
            throw new Failure(question);
        }
        if (Files.notExists(PathArguments.ring(ring))) {
            refuseIf(
                    ring.contains(".") && Terminal.isAt(0),
                    question + "; to type into a topic of that name, end the command with -");
            Stderr.say(question + "; reading stdin into a topic of that name");
        }
    }

    private void checkSources() {
        udp.checkUsage();
        refuseIf(
                !texts.isEmpty() && !files.stream().allMatch(CheckedInput.STDIN::equals),
                "-m and FILE cannot be used together; give one of them");
        refuseIf(
                udp.isLive() && !(texts.isEmpty() && files.isEmpty()),
                "--udp cannot be used with -m or FILE; give one of them");
        refuseIf(
                (udp.isLive() || !texts.isEmpty()) && !(flows.isEmpty() && speed.equals("max")),
                "--flow and --speed are for captures; leave them out");
        refuseIf(resume && !texts.isEmpty(), "--resume is for files and stdin; leave it out");
        refuseIf(udp.isLive() && rate != null, "a live feed has its own pace; leave --rate out");
        refuseIf(
                files.indexOf(CheckedInput.STDIN) != files.lastIndexOf(CheckedInput.STDIN),
                "stdin can be read only once; give one '-'");
        refuseIf(rate != null && rate == 0, "--rate must be at least 1; leave it out to publish flat out");
    }

    private void checkDate() {
        boolean isItch = framing == InputFraming.ITCH;
        boolean isPaced = !speed.equals("max");
        refuseIf(date != null && !isItch, "--date is for ITCH files; give --framing itch, or leave it out");
        refuseIf(isItch && isPaced && date == null, "--speed needs the times of the messages; give their --date");
        refuseIf(date != null && isPaced && rate != null, "--speed and --rate both set the pace; give one of them");
    }

    private void checkFraming() {
        if (framing == null || framing == InputFraming.LINES) {
            return;
        }
        refuseIf(
                !texts.isEmpty() && framing != InputFraming.HEX,
                "-m takes text or hex, not " + framing + "; leave --framing out");
        refuseIf(exact, "--exact is for lines, not " + framing + "; leave it out");
        refuseIf(
                type != null && framing.hasOwnTypes(),
                "messages of " + framing + " have their own types; leave --type out");
    }

    private @Nullable Protocol protocol() {
        return framing == null ? null : Protocol.named(framing.toString());
    }
}
