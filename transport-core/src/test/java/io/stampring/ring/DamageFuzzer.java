package io.stampring.ring;

import static io.stampring.ring.SequenceAudit.require;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.stampring.StampringException;
import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.testing.Payloads;
import io.stampring.testing.WatchedLibrary;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.agrona.DirectBuffer;

/** The script of {@link DamageFuzzTest}: damages a ring over and over, and has one user work on it each time. */
public final class DamageFuzzer implements WatchedLibrary.Script {
    static final String SEED = "seed";
    static final String CASES = "cases";

    private static final int SLOTS = 8;
    private static final int LONGEST = 200;
    private static final int SPILL = 768;
    private static final int ROWS = 3;
    private static final String CONTENT_TYPE = "text/x-fuzzing";
    private static final RingGeometry GEOMETRY =
            new RingGeometry(SLOTS, 64, LONGEST, SPILL, ROWS, CONTENT_TYPE.length());
    private static final long[] EXTREMES = {
        0, -1, -2, Long.MIN_VALUE, Long.MAX_VALUE, Integer.MAX_VALUE, 1L << 31, 1L << 60, (1L << 61) - 1, 1L << 61
    };

    enum Part {
        HEADER,
        PUBLISHER_BLOCK,
        TABLE,
        STAMP,
        SLOT,
        SPILL
    }

    enum User {
        PUBLISHER,
        LOSSY,
        READ_ONLY,
        LOSSLESS,
        DURABLE,
        SINCE,
        INSPECTOR
    }

    /** One damaged ring and its user. */
    private record Trial(Path ring, long published, Part part, User user, boolean beforeAttach, Random random)
            implements SequenceAudit.Rules {
        /** Messages carry no checksum, so damage to a slot or its spill bytes need not show. */
        @Override
        public void message(long sequence, int type, DirectBuffer message) {
            require(message.capacity() <= LONGEST, "a message is too long", sequence);
            if (part != Part.SLOT && part != Part.SPILL && part != Part.STAMP) {
                Payloads.check(sequence, type, message, LONGEST);
            }
        }

        @Override
        public void gap(long first, long count) {
            boolean controlIsSound = part != Part.PUBLISHER_BLOCK;
            require(!controlIsSound || first + count <= published, "a gap reaches into the future", first);
        }

        void damageIf(boolean now) throws IOException {
            if (!now) {
                return;
            }
            try (FileChannel file = FileChannel.open(ring, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
                for (int blows = part == Part.HEADER ? 1 : 1 + random.nextInt(3); blows > 0; blows--) {
                    long offset = pickWord(part, random);
                    ByteBuffer word = ByteBuffer.allocate(Long.BYTES).order(LITTLE_ENDIAN);
                    file.read(word, offset);
                    word.putLong(0, spoil(word.getLong(0), random));
                    file.write(word.clear(), offset);
                }
            }
        }
    }

    @Override
    public void run(Path ring, Map<String, Long> notes) throws IOException {
        List<byte[]> images = new ArrayList<>();
        List<Long> ends = new ArrayList<>();
        recordSoundRings(ring, RingConfig.defaults(), images, ends);
        int firstTimed = images.size();
        Files.delete(ring);
        recordSoundRings(ring, RingConfig.defaults().timestamps(), images, ends);
        Random random = new Random(notes.getOrDefault(SEED, 0L));
        for (long i = 0; i < notes.getOrDefault(CASES, 0L); i++) {
            int image = random.nextInt(images.size());
            Files.delete(ring);
            Files.write(ring, images.get(image));
            Part part = Part.values()[random.nextInt(Part.values().length)];
            User user = User.values()[random.nextInt(User.values().length)];
            user = user == User.SINCE && image < firstTimed ? User.LOSSY : user;
            Trial trial = new Trial(ring, ends.get(image), part, user, random.nextBoolean(), random);
            try {
                notes.merge(part + (isRefused(trial) ? " refused" : " survived"), 1L, Long::sum);
            } catch (Exception | AssertionError e) {
                throw new AssertionError("case " + i + " of seed " + notes.get(SEED) + ", " + trial + ": " + e, e);
            }
        }
    }

    /** The ring after each message, as if its publisher and subscribers had been killed, and at last closed. */
    private static void recordSoundRings(Path ring, RingConfig kind, List<byte[]> images, List<Long> ends)
            throws IOException {
        RingConfig config = kind.slots(SLOTS)
                .maxMessage(LONGEST)
                .spillSize(SPILL)
                .maxSubscribers(ROWS)
                .contentType(CONTENT_TYPE);
        try (Publisher publisher = Publisher.open(ring, config);
                Subscriber durable =
                        Subscriber.open(ring, SubscriberOptions.durable("kept").onGap((first, count) -> {}));
                Subscriber lossless =
                        Subscriber.open(ring, SubscriberOptions.lossless().onGap((first, count) -> {}))) {
            for (int i = 0; i < 30; i++) {
                while ((i % 10 == 9 ? publisher.offerGap(i / 2) : RecoveryScripts.offer(publisher)) < 0) {
                    durable.poll((sequence, type, message) -> {}, 1);
                    lossless.poll((sequence, type, message) -> {}, 2);
                }
                images.add(Files.readAllBytes(ring));
                ends.add(publisher.nextSequence());
            }
        }
        images.add(Files.readAllBytes(ring));
        ends.add(Ring.inspect(ring).published());
    }

    private static boolean isRefused(Trial trial) throws IOException, InterruptedException {
        trial.damageIf(trial.beforeAttach());
        try {
            switch (trial.user()) {
                case PUBLISHER -> publish(trial);
                case LOSSY -> subscribe(trial, SubscriberOptions.lossy().fromOldest());
                case READ_ONLY -> subscribe(trial, SubscriberOptions.readOnly().from(0));
                case LOSSLESS -> subscribe(trial, SubscriberOptions.lossless().fromLast(5));
                case DURABLE -> subscribe(trial, SubscriberOptions.durable("kept"));
                case SINCE -> subscribe(trial, SubscriberOptions.lossless().fromTime(0));
                case INSPECTOR -> inspect(trial);
            }
        } catch (StampringException e) {
            require(String.valueOf(e.getMessage()).lines().count() == 1, "an error is not one line", 0);
            return true;
        }
        require(trial.part() != Part.HEADER || !trial.beforeAttach(), "a damaged header was accepted", 0);
        return false;
    }

    private static void publish(Trial trial) throws IOException {
        if (trial.part() != Part.TABLE && !trial.beforeAttach()) {
            Ring.forget(trial.ring(), "kept"); // or it would not get far
        }
        try (Publisher publisher = Publisher.open(trial.ring())) {
            boolean continues = trial.part() == Part.PUBLISHER_BLOCK
                    || trial.part() == Part.STAMP
                    || publisher.nextSequence() == trial.published();
            require(continues, "a successor jumped", publisher.nextSequence());
            trial.damageIf(!trial.beforeAttach());
            for (int i = 0; i < 2 * SLOTS; i++) {
                RecoveryScripts.offer(publisher);
            }
            publisher.offerGap(3);
            describe(publisher.info());
        }
    }

    private static void subscribe(Trial trial, SubscriberOptions options) throws IOException, InterruptedException {
        try (SequenceAudit audit = new SequenceAudit(trial.ring(), options, trial)) {
            trial.damageIf(!trial.beforeAttach());
            audit.drain();
            audit.subscriber.await(1, MICROSECONDS);
            boolean finished = audit.subscriber.isFinished();
            if (trial.part() != Part.PUBLISHER_BLOCK) {
                require(finished && audit.next >= trial.published(), "a reader is stuck in silence", audit.next);
            }
            describe(audit.subscriber.info());
            audit.subscriber.publisher(1);
            audit.subscriber.skipToNewest();
        }
    }

    private static void inspect(Trial trial) throws IOException {
        trial.damageIf(!trial.beforeAttach());
        describe(Ring.inspect(trial.ring()));
    }

    private static void describe(RingInfo info) {
        require(info.oldest() >= 0 && info.oldest() <= info.published(), "nonsense in " + info, info.oldest());
        for (SubscriberInfo row : info.subscribers()) {
            require(row.lag() >= 0 && row.lost() >= 0, "nonsense in " + row, row.position());
            require(row.delay().filter(Duration::isNegative).isEmpty(), "a negative delay in " + row, row.position());
        }
    }

    /** Mostly the words that mean something, since most of the file is padding. */
    private static long pickWord(Part part, Random random) {
        long slot = GEOMETRY.slotsOffset() + 64L * random.nextInt(SLOTS);
        int[] publisherWords = {
            PublisherBlock.STATUS_OFFSET,
            PublisherBlock.CURSOR_OFFSET,
            PublisherBlock.WATERMARK_OFFSET,
            PublisherBlock.GAP_FIRST_OFFSET,
            PublisherBlock.GAP_END_OFFSET,
            PublisherBlock.entryOffset(1) + 8 * random.nextInt(4),
            8 * random.nextInt(PublisherBlock.LENGTH / 8)
        };
        return switch (part) {
            case HEADER -> 8L * random.nextInt((FileHeader.LENGTH + CONTENT_TYPE.length()) / 8);
            case PUBLISHER_BLOCK ->
                GEOMETRY.publisherBlockOffset() + publisherWords[random.nextInt(publisherWords.length)];
            case TABLE -> GEOMETRY.rowOffset(random.nextInt(ROWS)) + 8L * random.nextInt(10);
            case STAMP -> slot + SlotLayout.STAMP_OFFSET;
            case SLOT -> slot + SlotLayout.DESCRIPTOR_OFFSET + 8L * random.nextInt(4);
            case SPILL -> GEOMETRY.spillOffset() + 8L * random.nextInt(SPILL / 8);
        };
    }

    private static long spoil(long word, Random random) {
        long spoilt =
                switch (random.nextInt(5)) {
                    case 0 -> word ^ 1L << random.nextInt(Long.SIZE);
                    case 1 -> word + random.nextInt(-4 * SLOTS, 4 * SLOTS);
                    case 2 -> EXTREMES[random.nextInt(EXTREMES.length)];
                    case 3 -> random.nextLong() >>> random.nextInt(Long.SIZE);
                    default -> word ^ (long) random.nextInt(256) << 8 * random.nextInt(Long.BYTES);
                };
        return spoilt == word ? ~word : spoilt;
    }
}
