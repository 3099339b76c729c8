package io.stampring.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class GatewayIT {
    private static final long SEED = Long.getLong("stampring.chaos.seed", 1);
    private static final String GATEWAY = "gateway";
    private static final List<String> CLIENTS = List.of("ann", "bob", "cy");
    private static final long ENDLESS = 999_999_999;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Map<String, Child> running = new HashMap<>();

    @Test
    void eachOrderGetsOneReplyWhoeverIsKilled() throws IOException {
        Random random = new Random(SEED);
        List<String> victims = new ArrayList<>(CLIENTS);
        victims.addAll(Collections.nCopies(2, GATEWAY));
        Collections.shuffle(victims, random);
        CLIENTS.forEach(client -> start(client, ENDLESS));
        start(GATEWAY, ENDLESS);

        for (String victim : victims) {
            awaitReplies(1 + random.nextInt(2000));
            running.get(victim).kill();
            start(victim, ENDLESS);
        }

        awaitReplies(1);
        CLIENTS.forEach(client -> running.get(client).kill());
        Map<String, Long> totals = new HashMap<>();
        for (String client : CLIENTS) {
            totals.put(client, published("orders." + client) + 100);
            start(client, totals.get(client));
        }
        for (String client : CLIENTS) {
            expectOneReplyEach(client, totals.get(client));
        }
    }

    /** What the two leave if the gateway dies before it acknowledges, and the client in the middle of a line. */
    @Test
    void anOrderThatWasAnsweredIsNotAnsweredAgain() throws IOException, InterruptedException {
        RingConfig config = RingConfig.defaults().slots(1024).maxMessage(48);
        try (Publisher orders = Publisher.open(sandbox.file("orders.ann.ring"), config);
                Publisher replies = Publisher.open(sandbox.file("replies.ann.ring"), config)) {
            orders.publish(0, "order 0".getBytes(UTF_8));
            orders.publish(0, "order 1".getBytes(UTF_8));
            replies.publish(0, "filled order 0".getBytes(UTF_8));
        }
        Files.writeString(sandbox.file("ann"), "filled or");

        start(GATEWAY, ENDLESS);
        start("ann", 3);

        expectOneReplyEach("ann", 3);
    }

    private void start(String name, long orders) {
        running.put(
                name,
                name.equals(GATEWAY)
                        ? Scripts.run(sandbox, GATEWAY)
                        : Scripts.run(sandbox, "gateway-client", name, orders, name));
    }

    /** Until every client has had this many more replies, and is writing them down. */
    private void awaitReplies(int more) {
        for (String client : CLIENTS) {
            long target = published("replies." + client) + more;
            long written = sandbox.file(client).toFile().length();
            Await.until(client + " gets replies, with seed " + SEED, () -> {
                running.values().stream()
                        .filter(child -> !child.isAlive())
                        .findAny()
                        .ifPresent(child -> {
                            throw new AssertionError("with seed " + SEED + ", this ended: " + child.describe());
                        });
                return published("replies." + client) >= target
                        && sandbox.file(client).toFile().length() > written;
            });
        }
    }

    private void expectOneReplyEach(String client, long orders) throws IOException {
        assertThat(running.get(client).expectExit(0).err()).isEmpty();
        long count = 0;
        try (BufferedReader lines = Files.newBufferedReader(sandbox.file(client))) {
            for (String line; (line = lines.readLine()) != null; count++) {
                if (!line.strip().equals("filled order " + count)) {
                    throw new AssertionError("with seed " + SEED + ", " + client + "'s reply " + count + " is " + line);
                }
            }
        }
        assertThat(List.of(count, published("orders." + client), published("replies." + client)))
                .containsOnly(orders);
    }

    private long published(String topic) {
        return Files.exists(sandbox.file(topic + ".ring"))
                ? Ring.inspect(sandbox.file(topic + ".ring")).published()
                : 0;
    }
}
