package io.stampring.cli;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.stampring.cli.internal.framing.Inputs;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A feed goes through ten rolls in eleven parts, while everyone but its publisher is killed. A part's type is its number. */
class RollChaosIT {
    private static final int PARTS = 11;
    private static final long SEED = Long.getLong("stampring.chaos.seed", 2026);

    private enum Mishap {
        ROLL_DIES_BEFORE_THE_SWAP,
        ROLL_DIES_AT_THE_SWAP,
        WRITER_DIES_AT_THE_SWAP,
        READER_DIES_AT_THE_SWAP,
        ALL_ARE_AWAY,
        WRITER_IS_AWAY_AND_BEHIND
    }

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Random random = new Random(SEED);
    private final Path journal = sandbox.file("j");
    private final Role writer = new Role("journal q --segment 1MiB " + journal);
    private final Role follower = new Role("tail q -f --durable --name copy --after journal --json --framing hex");
    private final Role historian = new Role("tail q -f --from oldest --framing u16le --journal " + journal);
    private final List<Role> roles = List.of(writer, follower, historian);

    private byte[] feed;
    /** Where each message's length lies in the feed, and then its end. */
    private int[] offsets;

    /** A command that is started again after each kill. */
    private final class Role {
        final String command;
        final List<Child> lives = new ArrayList<>();

        Role(String command) {
            this.command = command;
        }

        Child last() {
            return lives.get(lives.size() - 1);
        }

        void start() {
            lives.add(cli.start(command));
        }

        void kill() {
            assertThat(last().isAlive()).as(last()::describe).isTrue();
            last().kill();
        }

        void restart() {
            kill();
            start();
        }
    }

    @Test
    void theJournalHasTheFeedOnceAndADurableFollowerAtLeastOnce() throws IOException {
        load();
        List<Mishap> mishaps = new ArrayList<>(List.of(Mishap.values()));
        mishaps.addAll(List.of(Mishap.values()).subList(0, PARTS - 1 - mishaps.size()));
        Collections.shuffle(mishaps, random);
        Files.createDirectory(journal);
        cli.run("create q --slots 1k --durable journal --durable copy");
        roles.forEach(Role::start);

        for (int part = 0; part < PARTS; part++) {
            if (part < mishaps.size() && mishaps.get(part) == Mishap.WRITER_IS_AWAY_AND_BEHIND) {
                publishAndRollWithoutTheWriter(part);
            } else {
                publish(part, firstOf(part + 1));
                if (part < mishaps.size()) {
                    roll(mishaps.get(part));
                }
            }
        }
        awaitCaughtUp();
        Await.until("the journal's reader has it all", () -> historian.last().outBytes().length >= feed.length);
        roles.forEach(Role::kill);

        checkJournal();
        checkFollower();
        for (Child life : historian.lives) {
            assertThat(Arrays.mismatch(life.outBytes(), feed)).isIn(-1, life.outBytes().length);
        }
        assertThat(roles.stream()
                        .flatMap(role -> role.lives.stream())
                        .flatMap(life -> life.err().lines()))
                .allMatch(line -> line.contains("was replaced; following") || line.contains("waiting for"));
    }

    private void load() throws IOException {
        if (System.getenv("STAMPRING_MARKET_DATA") == null) {
            feed = Feeds.generate(55_000, 100);
        } else {
            try (InputStream packed = Inputs.open(MarketData.file("iex-deep.u16le.gz"))) {
                feed = packed.readAllBytes();
            }
        }
        ByteBuffer lengths = ByteBuffer.wrap(feed).order(LITTLE_ENDIAN);
        offsets = new int[(int) Feeds.count(feed) + 1];
        for (int i = 1; i < offsets.length; i++) {
            offsets[i] = offsets[i - 1] + 2 + lengths.getChar(offsets[i - 1]);
        }
    }

    private int firstOf(int part) {
        return (offsets.length - 1) * part / PARTS;
    }

    private Child startPublisher(int part, int first, int end) throws IOException {
        Path file = Files.write(sandbox.file("part"), Arrays.copyOfRange(feed, offsets[first], offsets[end]));
        return cli.start("publish q --framing u16le --type " + part, file);
    }

    private void publishAndRollWithoutTheWriter(int part) throws IOException {
        int rest = firstOf(part + 1) - 100;
        publish(part, rest);
        awaitCaughtUp();
        writer.kill();
        startPublisher(part, rest, firstOf(part + 1)).expectExit(0);
        Child roll = cli.start("roll q").awaitOutput("journal (away) has 100 left to read");
        writer.start();
        roll.expectExit(0);
    }

    private void publish(int part, int end) throws IOException {
        int killAt = 1 + random.nextInt(firstOf(1) / 2);
        Child publisher = startPublisher(part, firstOf(part), end);
        Await.until("the part is under way", () -> ring().published() >= killAt || !publisher.isAlive());
        roles.get(random.nextInt(roles.size())).restart();
        publisher.expectExit(0);
    }

    private void roll(Mishap mishap) {
        long old = ring().id();
        String command = "roll q --slots " + (512 << random.nextInt(3));
        if (mishap == Mishap.ALL_ARE_AWAY) {
            awaitCaughtUp();
            roles.forEach(Role::kill);
            cli.run(command);
            roles.forEach(Role::start);
            return;
        }
        Child roll = cli.start(command);
        Await.until(
                "it is time for " + mishap,
                () -> ring().id() != old
                        || !roll.isAlive()
                        || (mishap == Mishap.ROLL_DIES_BEFORE_THE_SWAP && isMakingAFile()));
        switch (mishap) {
            case WRITER_DIES_AT_THE_SWAP -> writer.restart();
            case READER_DIES_AT_THE_SWAP -> (random.nextBoolean() ? follower : historian).restart();
            default -> roll.kill();
        }
        assertThat(roll.awaitExit()).as(roll::describe).isIn(0, 137);
        if (ring().id() == old) {
            cli.start(command).expectExit(0);
        }
    }

    private boolean isMakingAFile() throws IOException {
        try (Stream<Path> files = Files.list(sandbox.directory())) {
            return files.anyMatch(file -> file.toString().endsWith(".tmp"));
        }
    }

    private RingInfo ring() {
        return Ring.inspect(cli.ring("q"));
    }

    private void awaitCaughtUp() {
        Await.until(
                "the durable names have read everything",
                () -> ring().subscribers().stream()
                        .allMatch(subscriber -> subscriber.name().isEmpty() || subscriber.lag() == 0));
    }

    private void checkJournal() {
        byte[] kept = cli.run("tail --from oldest --framing u16le", journal).outBytes();
        assertThat(Arrays.mismatch(kept, feed)).isEqualTo(-1);
        List<String> endings = Cli.json(cli.run("info --json", journal).out()).findValuesAsText("ended");
        assertThat(endings).hasSize(PARTS).endsWith("open");
        assertThat(endings.subList(0, PARTS - 1)).containsOnly("whole");
    }

    /** Each life goes on without a hole, from no later than where the lives before it had come. */
    private void checkFollower() throws IOException {
        ObjectMapper parser = new ObjectMapper();
        int reached = 0;
        for (Child life : follower.lives) {
            String out = life.out();
            int next = -1;
            for (String line :
                    out.substring(0, out.lastIndexOf('\n') + 1).lines().toList()) {
                JsonNode message = parser.readTree(line);
                int index = firstOf(message.get("type").asInt())
                        + message.get("seq").asInt();
                String payload = HexFormat.of().formatHex(feed, offsets[index] + 2, offsets[index + 1]);
                boolean inOrder = next < 0 ? index <= reached : index == next;
                if (!inOrder || !payload.equals(message.get("hex").asText())) {
                    throw new AssertionError(line + " is not message " + (next < 0 ? reached : next));
                }
                next = index + 1;
            }
            reached = Math.max(reached, next);
        }
        assertThat(reached).isEqualTo(offsets.length - 1);
    }
}
