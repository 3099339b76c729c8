package io.stampring.cli.internal.command;

import static io.stampring.cli.internal.command.Errors.refuseIf;

import io.stampring.cli.internal.capture.CaptureFeed;
import io.stampring.cli.internal.framing.CheckedInput;
import io.stampring.cli.internal.framing.InputFraming;
import io.stampring.cli.internal.framing.MessageReader;
import io.stampring.cli.internal.framing.TextsReader;
import io.stampring.cli.internal.framing.Unpack;
import io.stampring.cli.internal.publishing.CountedLoad;
import io.stampring.cli.internal.publishing.Pacer;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.internal.ring.FeedPosition;
import io.stampring.ring.Publisher;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** Publishes the inputs of {@code publish} in order: files and stdin, as bytes or as captures, or texts. */
final class InputPublisher {
    private static final double NANOS_PER_SECOND = 1e9;

    private final @Nullable InputFraming framing;
    private final boolean exact;
    private final Unpack unpack;
    private final @Nullable Integer type;
    private final @Nullable Long rate;
    private final CaptureFeed.Options capture;
    private final @Nullable ItchClock clock;
    private final Pacer pacer = new Pacer();
    /** Whether the inputs are captures, once one has been opened. */
    private @Nullable Boolean captures;

    private long published;
    private int exitCode = Exit.DONE;

    /** Null stands for an option that was not given. */
    InputPublisher(
            @Nullable InputFraming framing,
            boolean exact,
            Unpack unpack,
            @Nullable Integer type,
            @Nullable Long rate,
            CaptureFeed.Options capture,
            @Nullable ItchClock clock) {
        this.framing = framing;
        this.exact = exact;
        this.unpack = unpack;
        this.type = type;
        this.rate = rate;
        this.capture = capture;
        this.clock = clock;
    }

    /** Refuses all that can be refused before the ring is touched. A pipe has to wait for its turn. */
    void check(List<String> files) throws IOException {
        for (int i = 0; i < files.size(); i++) {
            String file = files.get(i);
            if (!file.equals(CheckedInput.STDIN) && Files.notExists(Path.of(file))) {
                throw new Failure("cannot read " + file
                        + ": No such file or directory; the order is RING FILE, and a text goes after -m");
            }
            if (CheckedInput.isRepeatable(file)) {
                try (CheckedInput input = open(file)) {
                    if (i == 0 && input.capture() != null) {
                        capture.check(input);
                    }
                }
            }
        }
    }

    void publishTexts(List<String> texts, Publisher publisher) throws InterruptedException {
        publish("-m", new TextsReader(texts, publisher.maxMessage(), framing == InputFraming.HEX), publisher, null);
    }

    void publishFiles(List<String> files, Publisher publisher) throws InterruptedException {
        CaptureFeed feed = null;
        CountedLoad load = null;
        InputFraming bytes = framing == null ? InputFraming.LINES : framing;
        try (FeedPosition position =
                FeedPosition.open(publisher.info().path(), publisher.info().id())) {
            for (String file : files) {
                try (CheckedInput input = open(file)) {
                    if (input.capture() == null) {
                        if (unpack != Unpack.NONE && bytes != InputFraming.WHOLE) {
                            input.noteIfStillPacked(bytes);
                        }
                        load = load == null
                                ? new CountedLoad(position, publisher, capture.resumes(), Stderr::say)
                                : load;
                        publish(
                                input.name(),
                                bytes.reader(input.content(), publisher.maxMessage(), exact),
                                publisher,
                                load);
                    } else {
                        feed = feed == null ? new CaptureFeed(capture, input, publisher) : feed;
                        feed.publish(input);
                    }
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
            if (feed != null) {
                exitCode = feed.finish();
            } else if (load != null) {
                load.finish();
            }
        } finally {
            CloseHelper.close(feed);
        }
    }

    int exitCode() {
        return exitCode;
    }

    private void publish(String source, MessageReader reader, Publisher publisher, @Nullable CountedLoad load)
            throws InterruptedException {
        try {
            while (reader.next()) {
                Signals.check();
                if (load != null && !load.isNew(reader.array(), reader.offset(), reader.length())) {
                    continue;
                }
                if (rate != null) {
                    pacer.awaitTime((long) (published * NANOS_PER_SECOND / rate));
                }
                if (clock != null) {
                    publisher.useTime(clock.awaitTimeOf(reader));
                }
                publisher.publish(
                        type == null ? reader.type() : type, reader.array(), reader.offset(), reader.length());
                published++;
            }
        } catch (IOException e) {
            throw new Failure(
                    source + ", " + reader.place() + ": " + CheckedInput.explain(e) + " (" + published + " published)",
                    e);
        }
    }

    private CheckedInput open(String file) throws IOException {
        CheckedInput input = CheckedInput.open(file, framing, unpack);
        boolean isCapture = input.capture() != null;
        boolean hasCaptureOptions = !capture.flows().isEmpty() || Double.isFinite(capture.speed());
        String what = input.name() + (isCapture ? " is a capture" : " is not read as a capture");
        try {
            refuseIf(captures != null && captures != isCapture, what + ", unlike another input; publish them apart");
            refuseIf(isCapture && rate != null, what + ", which is paced by its times; give --speed for --rate");
            refuseIf(!isCapture && hasCaptureOptions, what + "; leave --flow and --speed out, or pace it by --rate");
        } catch (IllegalArgumentException e) {
            input.close();
            throw e;
        }
        captures = isCapture;
        return input;
    }
}
