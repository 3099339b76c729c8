package io.stampring.ring;

import static io.stampring.ring.SequenceAudit.require;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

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
            RingConfig.defaults().slots(64).maxMessage(LONGEST).spillSize(8192).maxSubscribers(6);

    /** The sequence after the last one that the role has dealt with. */
    static final int NEXT = Chaos.FIRST_FREE;
    /** A durable role never resumes before this. */
    static final int STORED = NEXT + 1;
    /** Sequences that a lossy role lost by being lapped. */
    static final int LAPPED = NEXT + 2;
    /** 1 once the publisher has published its last. */
    static final int DONE = NEXT + 3;

    private static final int GAP_PERIOD = 1000;
    private static final int GAP_START = 900;

    enum Role {
        PUBLISHER,
        LOSSY_POLLING,
        LOSSY_BLOCKING,
        LOSSLESS_POLLING,
        LOSSLESS_BLOCKING,
        DURABLE_POLLING,
        DURABLE_BLOCKING;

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
            if (player.role == Role.PUBLISHER) {
                player.publish(ring);
            } else {
                player.subscribe(ring);
            }
        });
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
