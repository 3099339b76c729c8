package io.stampring.cli.internal.command;

import static io.stampring.cli.internal.command.Errors.refuseIf;

import io.stampring.cli.internal.capture.CaptureFeed;
import io.stampring.cli.internal.capture.CaptureSet;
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
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Publishes the inputs of {@code publish}, which are texts, files of bytes in order, or captures by their times. */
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

    /** The regular files that are captures. */
    private final Set<String> captureFiles = new HashSet<>();

    private boolean several;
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
    void check(List<String> files) throws IOException, InterruptedException {
        several = files.size() > 1;
        for (String file : files) {
            if (!file.equals(CheckedInput.STDIN) && Files.notExists(Path.of(file))) {
                throw new Failure("cannot read " + file
                        + ": No such file or directory; the order is RING FILE, and a text goes after -m");
            }
            if (CheckedInput.isRepeatable(file)) {
                if (isForPackets() && several && isEmpty(file)) {
                    continue;
                }
                try (CheckedInput input = open(file)) {
                    if (input.capture() != null) {
                        captureFiles.add(file);
                    }
                }
            }
        }
        if (!files.isEmpty() && readsCaptures() && files.stream().allMatch(CheckedInput::isRepeatable)) {
            try (CaptureSet set = new CaptureSet(this::open)) {
                addCaptures(files, set);
                capture.check(set);
            }
        }
    }

    void publishTexts(List<String> texts, Publisher publisher) throws InterruptedException {
        publish("-m", new TextsReader(texts, publisher.maxMessage(), framing == InputFraming.HEX), publisher, null);
    }

    void publishFiles(List<String> files, Publisher publisher) throws InterruptedException {
        try (CaptureSet set = new CaptureSet(this::open)) {
            int taken = readsCaptures() ? 0 : publishBytes(files, publisher, set);
            if (readsCaptures()) {
                addCaptures(files.subList(taken, files.size()), set);
                try (CaptureFeed feed = new CaptureFeed(capture, set, publisher)) {
                    feed.publish();
                    exitCode = feed.finish();
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Stops at a pipe that turns out to be a capture, and adds it to the set. Returns how many inputs it has opened. */
    private int publishBytes(List<String> files, Publisher publisher, CaptureSet set)
            throws IOException, InterruptedException {
        CountedLoad load = null;
        InputFraming bytes = framing == null ? InputFraming.LINES : framing;
        try (FeedPosition position =
                FeedPosition.open(publisher.info().path(), publisher.info().id())) {
            for (int i = 0; i < files.size(); i++) {
                CheckedInput input = open(files.get(i));
                if (input.capture() != null) {
                    set.add(files.get(i), input);
                    return i + 1;
                }
                try (input) {
                    if (saysNothing(input)) {
                        continue;
                    }
                    if (unpack != Unpack.NONE && bytes != InputFraming.WHOLE) {
                        input.noteIfStillPacked(bytes);
                    }
                    load = load == null ? new CountedLoad(position, publisher, capture.resumes(), Stderr::say) : load;
                    publish(
                            input.name(),
                            bytes.reader(input.content(), publisher.maxMessage(), exact),
                            publisher,
                            load);
                }
            }
            if (load != null) {
                load.finish();
            }
        }
        return files.size();
    }

    /** Opens the pipes, and leaves out what is empty. */
    private void addCaptures(List<String> files, CaptureSet set) throws IOException {
        for (String file : files) {
            if (captureFiles.contains(file)) {
                set.add(file);
            } else if (!CheckedInput.isRepeatable(file)) {
                CheckedInput pipe = open(file);
                if (pipe.capture() == null) {
                    pipe.close();
                } else {
                    set.add(file, pipe);
                }
            }
        }
    }

    private boolean readsCaptures() {
        return isForPackets() || Boolean.TRUE.equals(captures);
    }

    private boolean isForPackets() {
        return framing != null && framing.isForPackets();
    }

    private boolean isEmpty(String file) throws IOException {
        try (CheckedInput input = CheckedInput.open(file, InputFraming.WHOLE, unpack)) {
            return input.content().endsBefore(1);
        }
    }

    /** An empty input among several goes with captures as well as with text. */
    private boolean saysNothing(CheckedInput input) {
        return several && framing == null && input.content().endsBefore(1);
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
        if (saysNothing(input)) {
            return input;
        }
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
