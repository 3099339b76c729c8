package io.stampring.ring;

import static io.stampring.ring.SequenceAudit.require;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.journal.JournalWriter;
import io.stampring.testing.Chaos;
import io.stampring.testing.Ledger;
import io.stampring.testing.Payloads;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;

/** A process of {@link ChaosTest}. It checks what it sees, and what its predecessor left in the ledger. */
final class ChaosPlayer implements SequenceAudit.Rules {
    static final int LONGEST = 600;
    static final RingConfig CONFIG =
            RingConfig.defaults().slots(64).maxMessage(LONGEST).spillSize(8192).maxSubscribers(8);
    static final JournalConfig JOURNAL = JournalConfig.defaults().segmentSize(256 << 10);

    /** The sequence after the last one that the role has dealt with. */
    static final int NEXT = Chaos.FIRST_FREE;
    /** A durable role never resumes before this. */
    static final int STORED = NEXT + 1;
    /** Sequences that a lossy role lost by being lapped. */
    static final int LAPPED = NEXT + 2;
    /** 1 once the publisher has published its last. */
    static final int DONE = NEXT + 3;
    /** How often the journal's subscriber has gone from the disk to the ring, or back. */
    static final int SWITCHES = NEXT + 4;

    private static final int GAP_PERIOD = 1000;
    private static final int GAP_START = 900;

    enum Role {
        PUBLISHER,
        LOSSY_POLLING,
        LOSSY_BLOCKING,
        LOSSLESS_POLLING,
        LOSSLESS_BLOCKING,
        DURABLE_POLLING,
        DURABLE_BLOCKING,
        JOURNAL_WRITER,
        JOURNAL_SUBSCRIBER;

        boolean is(String quality) {
            return name().contains(quality);
        }
    }

    private final int account;
    private final Role role;
    private final Ledger ledger;

    private ChaosPlayer(int account, Ledger ledger) {
        this.account = account;
        this.ledger = ledger;
        role = Role.values()[account];
    }

    public static void main(String[] arguments) throws Exception {
        Path directory = Path.of(arguments[0]);
        Path ring = directory.resolve("ring");
        Subscriber.open(ring, SubscriberOptions.readOnly()).close(); // loads the library ahead of time
        Chaos.play(directory, (account, ledger) -> {
            ChaosPlayer player = new ChaosPlayer(account, ledger);
            switch (player.role) {
                case PUBLISHER -> player.publish(ring);
                case JOURNAL_WRITER -> player.writeJournal(ring, directory.resolve("journal"));
                case JOURNAL_SUBSCRIBER -> player.followJournal(ring, directory.resolve("journal"));
                default -> player.subscribe(ring);
            }
        });
    }

    /** Every sequence must be there once and in order, or in a declared gap. Returns where the journal ends. */
    static long checkWholeJournal(Path directory) {
        long[] next = {0};
        try (JournalReader reader = JournalReader.open(directory).onGap((first, count) -> {
            require(first == next[0] && first + count <= afterGap(first), "the journal has a hole", first);
            next[0] += count;
        })) {
            while (reader.isReady()) {
                reader.poll(
                        (sequence, type, message) -> {
                            require(sequence == next[0]++, "the journal is out of order", sequence);
                            Payloads.check(sequence, type, message, LONGEST);
                        },
                        1000);
            }
        }
        return next[0];
    }

    @Override
    public void message(long sequence, int type, DirectBuffer message) {
        require(afterGap(sequence) == sequence, "a message came out of a declared gap", sequence);
        Payloads.check(sequence, type, message, LONGEST);
        ledger.set(account, NEXT, sequence + 1);
        ledger.add(account, Chaos.PROGRESS, 1);
    }

    @Override
    public void gap(long first, long count) {
        if (first + count > afterGap(first)) {
            require(role.is("LOSSY"), "a guaranteed message was lost", first);
            ledger.add(account, LAPPED, count);
        }
    }

    /** The end of the declared gap that holds this sequence, or else the sequence. Every other gap exceeds the ring. */
    private static long afterGap(long sequence) {
        long into = sequence % GAP_PERIOD - GAP_START;
        long length = sequence / GAP_PERIOD % 2 == 0 ? 3 : 90;
        return into >= 0 && into < length ? sequence - into + length : sequence;
    }

    private void publish(Path ring) throws InterruptedException {
        try (Publisher publisher = Publisher.open(ring)) {
            long known = ledger.get(account, NEXT);
            long next = publisher.nextSequence();
            require(next == known || next == Math.max(known + 1, afterGap(known)), "a successor jumped", known);
            ledger.set(account, NEXT, next);
            byte[] bytes = new byte[LONGEST];
            Claim claim = new Claim();
            for (long refusals = 0; !Chaos.isEnding(ledger); ) {
                refusals = offer(publisher, bytes, claim) < 0 ? refusals + 1 : 0;
                if (refusals == 0) {
                    ledger.set(account, NEXT, publisher.nextSequence());
                    ledger.add(account, Chaos.PROGRESS, 1);
                }
                if (!Chaos.isBusy(ledger)) {
                    Thread.sleep(5);
                } else if (refusals > 0) {
                    LockSupport.parkNanos(20_000);
                }
            }
            ledger.set(account, DONE, 1);
        }
    }

    private static long offer(Publisher publisher, byte[] bytes, Claim claim) {
        long sequence = publisher.nextSequence();
        if (afterGap(sequence) > sequence) {
            return publisher.offerGap(afterGap(sequence) - sequence);
        }
        if (sequence % 17 == 0 && publisher.tryClaim(0, LONGEST, claim) >= 0) {
            claim.buffer().setMemory(0, LONGEST, (byte) 0xEE);
            claim.abort();
        }
        int length = Payloads.length(sequence, LONGEST);
        Payloads.fill(sequence, bytes, length);
        return publisher.offer(Payloads.type(sequence), bytes, 0, length);
    }

    private void writeJournal(Path ring, Path directory) throws InterruptedException {
        try (JournalWriter writer = JournalWriter.open(ring, directory, JOURNAL)) {
            require(writer.position() >= ledger.get(account, NEXT), "what was written is gone", writer.position());
            ledger.set(account, NEXT, writer.position());
            while (!hasDealtWithAll()) {
                writer.await(100, MILLISECONDS);
                ledger.add(account, Chaos.PROGRESS, writer.poll());
                ledger.set(account, NEXT, writer.position());
            }
        }
    }

    /** Goes on from where its predecessor was killed, and stalls now and then so as to be lapped. */
    private void followJournal(Path ring, Path directory) throws InterruptedException {
        JournalSubscriberOptions options = JournalSubscriberOptions.from(ledger.get(account, NEXT))
                .onGap((first, count) -> {
                    require(first == ledger.get(account, NEXT), "a gap is out of order", first);
                    gap(first, count);
                    ledger.set(account, NEXT, first + count);
                });
        MessageHandler handler = (sequence, type, message) -> {
            require(sequence == ledger.get(account, NEXT), "a message is out of order", sequence);
            message(sequence, type, message);
            if (sequence % GAP_PERIOD == 0) {
                LockSupport.parkNanos(2_000_000);
            }
        };
        try (JournalSubscriber subscriber = JournalSubscriber.open(ring, directory, options)) {
            for (boolean wasLive = subscriber.isLive(); !hasDealtWithAll(); wasLive = subscriber.isLive()) {
                subscriber.await(100, MILLISECONDS);
                subscriber.poll(handler, 24);
                ledger.add(account, SWITCHES, subscriber.isLive() == wasLive ? 0 : 1);
            }
        }
    }

    private boolean hasDealtWithAll() {
        return ledger.get(0, DONE) != 0 && ledger.get(account, NEXT) >= ledger.get(0, NEXT);
    }

    private void subscribe(Path ring) throws InterruptedException {
        SubscriberOptions options = role.is("LOSSY") ? SubscriberOptions.lossy() : SubscriberOptions.lossless();
        boolean durable = role.is("DURABLE");
        boolean blocking = role.is("BLOCKING");
        try (SequenceAudit audit =
                new SequenceAudit(ring, durable ? SubscriberOptions.durable(role.name()) : options, this)) {
            if (durable) {
                require(audit.start <= afterGap(ledger.get(account, NEXT)), "it resumed too late", audit.start);
                require(audit.start >= ledger.get(account, STORED), "it resumed too early", audit.start);
            }
            while (ledger.get(0, DONE) == 0 || audit.next < ledger.get(0, NEXT)) {
                if (audit.poll(24)) {
                    ledger.set(account, STORED, audit.next);
                } else if (blocking) {
                    audit.subscriber.await(100, MILLISECONDS);
                } else {
                    LockSupport.parkNanos(Chaos.isBusy(ledger) ? 20_000 : 5_000_000);
                }
            }
            ledger.set(account, NEXT, audit.start + audit.subscriber.received() + audit.subscriber.lost());
        }
    }
}
