package io.stampring.simulator;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.SplittableRandom;

/** Makes, deletes and rolls rings, and reboots the host. */
final class Operator extends Machine.Process {
    private final Host host;
    private final Machine machine;

    Operator(Host host) {
        this.host = host;
        machine = host.machine;
    }

    void create(Topic topic, SplittableRandom random) {
        if (topic.current == null) {
            RingConfig config = anySize(random);
            int number = topic.rings.size();
            machine.call(() -> topic + "#" + number + " is created");
            topic.hasHadBreak |= !host.setup.named();
            if (host.setup.named()) {
                config = topic == host.first
                        ? config.durable(Topic.JOURNAL, Topic.FOLLOWER)
                        : config.durable(Topic.JOURNAL);
            }
            if (random.nextBoolean()) {
                Ring.create(topic.path, config);
            } else {
                Ring.createIfMissing(topic.path, config);
            }
            topic.lookForRing();
        }
    }

    void delete(Topic topic, SplittableRandom random) {
        if (topic.current != null) {
            RingRecord ring = topic.current;
            machine.call(() -> ring + " is deleted");
            try {
                if (random.nextBoolean()) {
                    Ring.remove(topic.path);
                }
            } catch (StampringException e) {
                if (e.reason() != StampringException.Reason.IN_USE) {
                    throw e;
                }
            }
            Slips.deleteTree(topic.path);
            topic.onRingGone();
        }
    }

    void roll(Topic topic, SplittableRandom random) {
        RingRecord old = topic.current;
        if (old == null) {
            return;
        }
        machine.call(() -> old + " is rolled");
        old.journal.wasNamedBeforeRoll = old.journal.isNamed;
        old.follower.wasNamedBeforeRoll = old.follower.isNamed;
        try {
            long id = Ring.roll(
                            topic.path,
                            random.nextBoolean() ? anySize(random) : RingConfig.defaults(),
                            50,
                            MILLISECONDS)
                    .id();
            topic.lookForRing();
            Violation.check(old.rolled && topic.current.id == id, "a roll replaces the ring", old::toString);
        } catch (StampringException e) {
            machine.say(() -> "  is refused: " + e.reason());
            topic.lookForRing();
            if (e.reason() != StampringException.Reason.IN_USE || old.rolled) {
                throw e;
            }
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** With no sync failed, all that was acknowledged is safe afterwards. */
    void writeBack() {
        machine.say(() -> "the kernel writes back");
        host.disk.writeBack();
        if (host.disk.failures() == 0) {
            host.topics().forEach(Topic::onSynced);
        }
    }

    void reboot(boolean planned, SplittableRandom random) {
        if (planned) {
            new Recovery(host, random).stopInOrder();
            writeBack();
        } else if (host.setup.sync() == RestartProgram.Sync.EACH_BATCH) {
            host.topics().forEach(Topic::onSynced);
        }
        machine.say(() -> planned ? "the host reboots" : "the power is cut");
        machine.tally().reboots++;
        for (Machine.Process process : host.processes()) {
            Machine.closeFiles(process);
            process.onKilled();
        }
        host.topics().forEach(Topic::noteRetention);
        try {
            Slips.deleteTree(host.names.directory());
            Files.createDirectory(host.names.directory());
            host.disk.cutPower(random);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        host.topics().forEach(topic -> topic.onReboot(!planned || host.disk.failures() > 0));
    }

    @Override
    void onKilled() {
        host.topics().forEach(Topic::lookForRing);
    }

    private RingConfig anySize(SplittableRandom random) {
        int longest = host.setup.maxMessage();
        return host.setup.ring().slots(4 << random.nextInt(3)).spillSize((long) longest * random.nextInt(3, 9));
    }
}
