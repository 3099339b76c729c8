package io.stampring.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Position;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Start;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.agrona.CloseHelper;

/** A seeded journal of many runs and segments with parts damaged, removed and compressed, and a model of its reading. */
public final class HarmedJournal {
    private static final int SLOTS = 8;
    private static final int RECORD_HEADER = 32;
    private static final long HOUR = TimeUnit.HOURS.toNanos(1);

    public final Path ring;
    public final Path directory;
    public final List<Long> ringIds = new ArrayList<>();

    private final SplittableRandom random;
    /** Every sequence of every run, in order. */
    private final List<Entry> entries = new ArrayList<>();

    private final List<Integer> runStarts = new ArrayList<>();
    private final Set<Integer> readableRuns = new HashSet<>();
    private final StringBuilder story = new StringBuilder();
    private long now = 400_000 * HOUR;
    private long latestTime;
    /** Entries before this were in segments that are gone from the front, as retention leaves a journal. */
    private int oldest;

    private int segmentEnd;
    /** The entry after the last segment that was harmed. */
    private int harmEnd = -1;

    private enum Fate {
        KEPT,
        GONE,
        EITHER
    }

    private static final class Entry {
        final int run;
        final long sequence;
        final long time;
        Fate fate;

        Entry(int run, long sequence, long time) {
            this.run = run;
            this.sequence = sequence;
            this.time = time;
            fate = time == MessageHandler.NO_TIME ? Fate.GONE : Fate.KEPT;
        }
    }

    /** A record's bytes, and the entries that it holds. */
    private record Span(int offset, int end, int firstEntry, int endEntry) {}

    public HarmedJournal(Path parent, long seed) throws IOException {
        random = new SplittableRandom(seed);
        ring = parent.resolve("quotes.ring");
        directory = parent.resolve("journal");
        for (int runs = 1 + random.nextInt(6); runs > 0; runs--) {
            writeRun(runs == 1 || random.nextInt(4) > 0);
        }
        List<Path> segments;
        try (Stream<Path> files = Files.list(directory)) {
            segments = files.filter(file -> file.toString().endsWith(".segment"))
                    .sorted()
                    .toList();
        }
        int odds = 5 + random.nextInt(25);
        boolean front = true;
        for (Path segment : segments) {
            front &= harm(segment, random.nextInt(odds), segment.equals(segments.get(segments.size() - 1)), front);
        }
    }

    /**
     * Whether the last ring holds nothing of a harmed segment, so that a reader of both gains nothing. Nor may it begin
     * inside a gap, which that reader would tell in two parts.
     */
    public boolean ringAddsNothing() {
        int first = Math.max(runStarts.get(ringIds.size() - 1), entries.size() - SLOTS);
        return harmEnd <= first
                && (first == 0
                        || entries.get(first - 1).time != MessageHandler.NO_TIME
                        || entries.get(first).time != MessageHandler.NO_TIME);
    }

    /** The oldest, a time, and a sequence and a position if their runs are still to be found. */
    public List<Start> starts() {
        List<Start> starts = new ArrayList<>(List.of(Start.oldest()));
        Entry some = entries.get(random.nextInt(entries.size()));
        if (readableRuns.contains(some.run)) {
            starts.add(Start.at(new Position(ringIds.get(some.run), some.sequence)));
        }
        if (readableRuns.contains(ringIds.size() - 1)) {
            starts.add(Start.sequence(random.nextLong(entries.get(entries.size() - 1).sequence + 1)));
        }
        List<Entry> timed = entries.stream()
                .filter(entry -> entry.time != MessageHandler.NO_TIME)
                .toList();
        starts.add(Start.time(timed.get(random.nextInt(timed.size())).time - random.nextInt(2)));
        return starts;
    }

    /** A count, a time, a sequence and a position. */
    public List<End> ends() {
        Entry some = entries.get(random.nextInt(entries.size()));
        return List.of(
                End.count(random.nextInt(entries.size())),
                End.time(Math.max(0, some.time)),
                End.sequence(some.sequence),
                End.at(new Position(ringIds.get(some.run), some.sequence)));
    }

    /**
     * Fails unless, from the start on, every message that is left was delivered with its time, and every other sequence
     * is in a gap or beside a fault.
     */
    public void check(Start start, List<Transcript.Event> events) {
        int first = firstEntry(start);
        int next = 0;
        boolean excused = false;
        long since = start.kind() == Start.Kind.TIME ? start.value() : Long.MIN_VALUE;
        for (Transcript.Event event : events) {
            if (event.what() == Transcript.What.FAULT) {
                assertThat(harmEnd).as("a fault needs a cause").isNotNegative();
                excused = true;
            } else if (event.what() != Transcript.What.RUN) {
                int at = runStarts.get(event.run()) + (int) event.first();
                assertThat(at).as("%s comes once and in order", event).isGreaterThanOrEqualTo(next);
                checkPassedOver(Math.max(first, next), at, excused, since);
                next = at + (int) (event.end() - event.first());
                checkEvent(event, entries.subList(at, next));
                if (at < first) { // what a loss hides may have been of the time
                    assertThat(start.kind() == Start.Kind.TIME && event.what() == Transcript.What.GAP)
                            .as("%s may come before the start", event)
                            .isTrue();
                }
                excused &= event.what() == Transcript.What.GAP;
                since = event.what() == Transcript.What.MESSAGE ? Long.MIN_VALUE : since;
            }
        }
        checkPassedOver(Math.max(first, next), entries.size(), excused, since);
    }

    /** What each segment holds, and what was done to it. */
    @Override
    public String toString() {
        return story.toString();
    }

    private static void checkEvent(Transcript.Event event, List<Entry> covered) {
        for (Entry entry : covered) {
            assertThat(entry.run).as("the run of %s", event).isEqualTo(event.run());
            if (event.what() == Transcript.What.MESSAGE) {
                assertThat(event.time()).as("the time of %s", event).isEqualTo(entry.time);
            } else {
                assertThat(entry.fate)
                        .as("the fate of %d in %s", entry.sequence, event)
                        .isNotEqualTo(Fate.KEPT);
            }
        }
    }

    /** Until a start by time has delivered a message, it may leave out what is earlier than that time. */
    private void checkPassedOver(int from, int to, boolean excused, long since) {
        for (Entry entry : entries.subList(Math.min(from, to), to)) {
            assertThat(entry.time < since || (excused && entry.fate != Fate.KEPT))
                    .as("%d of run %d, which is %s, may be left out", entry.sequence, entry.run, entry.fate)
                    .isTrue();
        }
    }

    private int firstEntry(Start start) {
        return switch (start.kind()) {
            case SEQUENCE -> runStarts.get(ringIds.size() - 1) + (int) start.value();
            case POSITION -> runStarts.get(ringIds.indexOf(start.ringId())) + (int) start.value();
            case TIME ->
                IntStream.range(oldest, entries.size())
                        .filter(at -> entries.get(at).time >= start.value())
                        .findFirst()
                        .orElse(entries.size());
            default -> oldest;
        };
    }

    private void writeRun(boolean timestamps) throws IOException {
        Files.deleteIfExists(ring);
        RingConfig geometry = RingConfig.defaults().slots(SLOTS).maxMessage(Transcript.LONGEST);
        JournalConfig config =
                JournalConfig.defaults().segmentDuration(Duration.ofHours(1)).clock(() -> now);
        try (Publisher publisher = Publisher.open(ring, timestamps ? geometry.timestamps() : geometry);
                JournalWriter writer = JournalWriter.open(ring, directory, config)) {
            int run = ringIds.size();
            ringIds.add(publisher.info().id());
            runStarts.add(entries.size());
            for (int batches = 1 + random.nextInt(16); batches > 0; batches--) {
                now += random.nextInt(4) == 0 ? HOUR : 1000;
                if (random.nextInt(8) == 0) {
                    long first = publisher.offerGap(2);
                    entries.add(new Entry(run, first, MessageHandler.NO_TIME));
                    entries.add(new Entry(run, first + 1, MessageHandler.NO_TIME));
                }
                for (int count = 1 + random.nextInt(5); count > 0; count--) {
                    long time = timestamps ? nextTime() : now;
                    if (timestamps) {
                        publisher.useTime(time);
                    }
                    entries.add(new Entry(run, publisher.nextSequence(), time));
                    Transcript.publish(publisher);
                }
                for (int polls = 0; writer.position() < publisher.nextSequence(); polls++) {
                    assertThat(polls).isLessThan(10_000);
                    writer.poll();
                }
            }
            CloseHelper.close(publisher); // ahead of the writer, so that the run is whole
        }
    }

    /** Times repeat, and now and then step back. */
    private long nextTime() {
        latestTime = Math.max(now, latestTime + random.nextInt(3));
        return random.nextInt(20) == 0 ? latestTime - 2 * HOUR : latestTime;
    }

    /** Returns whether it removed the segment. The last is never removed or cut, which would leave no trace. */
    private boolean harm(Path segment, int choice, boolean last, boolean front) throws IOException {
        byte[] bytes = Files.readAllBytes(segment);
        List<Span> spans = spansOf(bytes);
        Span all = new Span(0, bytes.length, spans.get(0).firstEntry, spans.get(spans.size() - 1).endEntry);
        segmentEnd = all.endEntry;
        int run = runOf(bytes);
        int base = runStarts.get(run);
        story.append("%n%s: run %d, %d-%d"
                .formatted(segment.getFileName(), run, all.firstEntry - base, all.endEntry - base - 1));
        Path index = Path.of(segment.toString().replace(".segment", ".index"));
        if (choice == 0 && !last) {
            Files.delete(segment);
            lose(all, Fate.GONE, "removed");
            oldest = front ? all.endEntry : oldest;
            return true;
        }
        int hit = random.nextInt(spans.size());
        Span span = spans.get(hit);
        int at = random.nextInt(span.offset, span.end);
        boolean readable = true;
        if (choice == 1 || choice == 2) {
            bytes[at] ^= (byte) (1 << random.nextInt(Byte.SIZE));
            readable = hit >= 2;
            lose(readable ? span : all, Fate.GONE, "flipped at " + at + " in record " + hit);

        } else if (choice == 3 && !last) {
            bytes = Arrays.copyOf(bytes, at);
            readable = hit >= 2;
            lose(new Span(0, 0, span.firstEntry, all.endEntry), Fate.GONE, "cut at " + at + " in record " + hit);
        }
        if (random.nextInt(4) == 0) {
            Files.deleteIfExists(index);
            story.append(", no index");
        }
        Files.write(segment, bytes);
        if (random.nextInt(4) == 0) {
            boolean cut = choice == 4 && !last;
            compress(segment, cut);
            if (cut) {
                readable = false;
                lose(all, Fate.EITHER, "and cut");
            }
        }
        if (readable) {
            readableRuns.add(run);
        }
        return false;
    }

    private void compress(Path segment, boolean cut) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream output = new GZIPOutputStream(packed)) {
            Files.copy(segment, output);
        }
        int length = cut ? random.nextInt(packed.size()) : packed.size();
        Files.write(Path.of(segment + ".gz"), Arrays.copyOf(packed.toByteArray(), length));
        Files.delete(segment);
        story.append(", compressed");
    }

    private void lose(Span span, Fate fate, String how) {
        harmEnd = segmentEnd;
        entries.subList(span.firstEntry, span.endEntry).forEach(entry -> entry.fate = fate);
        story.append(", ").append(how);
    }

    /** The ring's id is the first word of the second record's payload. */
    private int runOf(byte[] segment) {
        ByteBuffer bytes = ByteBuffer.wrap(segment).order(ByteOrder.LITTLE_ENDIAN);
        return ringIds.indexOf(bytes.getLong(16 + 2 * RECORD_HEADER + bytes.getInt(16)));
    }

    /** Goes by the documented format, and not by the library's reader. */
    private List<Span> spansOf(byte[] segment) {
        ByteBuffer bytes = ByteBuffer.wrap(segment).order(ByteOrder.LITTLE_ENDIAN);
        List<Span> spans = new ArrayList<>();
        int entry = runStarts.get(runOf(segment)) + (int) bytes.getLong(16 + 8);
        for (int at = 16; at < segment.length; ) {
            int count =
                    switch (bytes.getShort(at + 6)) {
                        case 2 -> 1; // a message
                        case 3 -> (int) bytes.getLong(at + RECORD_HEADER); // a gap
                        case 5 -> bytes.getShort(at + 4); // a block
                        default -> 0;
                    };
            int end = at + RECORD_HEADER + bytes.getInt(at);
            spans.add(new Span(at, end, entry, entry + count));
            entry += count;
            at = end;
        }
        return spans;
    }
}
