package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TailIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void itStartsWhereItIsToldAndOnlyASequenceReportsWhatIsGone() throws InterruptedException {
        publishNumbers(open(16), 40).close();

        assertThat(cli.run("tail q").out()).isEqualTo(numbers(30, 40));
        assertThat(cli.run("tail q -n 1k").out()).isEqualTo(numbers(24, 40));
        assertThat(cli.run("tail q --from oldest --count 2 --until-closed").out())
                .isEqualTo(numbers(24, 26));
        assertThat(cli.run("tail q --from latest").out()).isEmpty();

        Child gone = cli.start("tail q --from 20 --count 1 --json").expectExit(3);
        assertThat(gone.out())
                .isEqualTo("{\"gap\":{\"first\":20,\"count\":4}}\n{\"seq\":24,\"type\":0,\"text\":\"24\"}\n");
        assertThat(gone.err()).isEqualTo("lost 4 messages (20..23)\n");
    }

    @Test
    void jsonKeepsTextAsTextAndEncodesTheRest() {
        Publisher publisher = open(16);
        String text = "\"\\\n\u001b é 😀";
        publisher.offer(1, text.getBytes(UTF_8));
        publisher.offer(65_535, new byte[] {(byte) 0xC3, 0x28});

        List<String> lines = cli.run("tail q --json").out().lines().toList();

        assertThat(Cli.json(lines.get(0)).get("text").asText()).isEqualTo(text);
        assertThat(lines.get(1)).isEqualTo("{\"seq\":1,\"type\":65535,\"base64\":\"wyg=\"}");
        assertThat(cli.run("tail q --type 65535 --framing hex").out()).isEqualTo("c328\n");
    }

    @Test
    void controlBytesAreEscapedOnATerminalAndOnlyThere() {
        byte[] message = {'a', 0x1b, '[', '2', 'J', (byte) 0xFF, (byte) 0xC2, (byte) 0x9B};
        open(16).offer(0, message);

        assertThat(cli.run("tail q").outBytes()).startsWith(message);
        assertThat(cli.onTerminal("stampring tail q").expectExit(0).out()).isEqualTo("a\\x1b[2J\\xff\\u009b\r\n");
    }

    @Test
    void whatAFramingCannotCarryIsNotPassedInSilence() {
        Publisher publisher = open(16);
        publisher.offer(0, "0123456789\n0123456789".getBytes(UTF_8));
        publisher.offer(0, "\n".getBytes(UTF_8));
        publisher.offer(0, new byte[65_536]);

        assertThat(cli.start("tail q").expectExit(0).err())
                .contains("message 0", "hex")
                .hasLineCount(1);
        Child prefixed = cli.start("tail q --framing u16le").expectExit(1);
        assertThat(prefixed.err()).contains("message 2", "65536", "u32le");
        assertThat(Feeds.count(prefixed.outBytes())).isEqualTo(2);
    }

    @Test
    void aClosedStdoutEndsItEvenWhileTheRingIsQuiet() throws InterruptedException {
        publishNumbers(open(16), 3);
        Child pipeline = cli.shell("stampring tail q -f | head -1").expectExit(0);
        assertThat(pipeline.out() + pipeline.err()).isEqualTo("0\n");
    }

    @Test
    void followingCarriesOnAcrossPublishersAndARecreatedFile() throws Exception {
        publishNumbers(open(16), 2).close();
        Child tail = cli.start("tail q -f --wait block").awaitOutput("1\n");
        Publisher second = publishNumbers(open(16), 1);
        tail.awaitOutput("2\n");

        Files.delete(cli.ring("q"));
        tail.awaitOutput("was deleted");
        publishNumbers(second, 1);
        publishNumbers(open(64), 12);

        tail.awaitOutput("11\n").signal("TERM");
        assertThat(tail.expectExit(143).out()).isEqualTo(numbers(0, 4) + numbers(0, 12));
        assertThat(tail.err()).contains("was replaced");
    }

    @Test
    void aDurableTailNeverHoldsThePublisherOfARingThatItLeftAndReportsWhatGoesThere() throws Exception {
        Publisher old = publishNumbers(open(16), 1);
        Child tail = cli.start("tail q -f --durable --name far --count 42").awaitOutput("0\n");
        Files.delete(cli.ring("q"));
        cli.run("create q --slots 16");
        cli.awaitSubscribers("q", 1);
        publishNumbers(old, 39); // it stays with the old publisher until the new ring has one
        tail.awaitOutput("39\n");
        Publisher next = open(16);
        next.publish(0, "new".getBytes(UTF_8));
        tail.awaitOutput("new\n");

        assertThat(old.info().subscribers()).isEmpty();
        old.publish(0, "late".getBytes(UTF_8));
        tail.awaitOutput("lost 1 messages (40..40)");
        next.publish(0, "last".getBytes(UTF_8));

        assertThat(tail.expectExit(3).out()).isEqualTo(numbers(0, 40) + "new\nlast\n");
    }

    @Test
    void aDeclaredGapBeforeTheFirstMessageIsALossFromTheOldest() {
        Publisher publisher = open(16);
        publisher.offerGap(3);
        publisher.offer(0, "a".getBytes(UTF_8));

        assertThat(cli.start("tail q --from oldest").expectExit(3).err()).isEqualTo("lost 3 messages (0..2)\n");
        assertThat(cli.run("tail q").out()).isEqualTo("a\n");
    }

    @Test
    void withEveryRowTakenItReadsWithoutOneAndSaysSo() {
        cli.run("publish q --subscribers 1 -m a");
        sandbox.own(Subscriber.open(cli.ring("q")));

        Child tail = cli.start("tail q").expectExit(0);

        assertThat(tail.out()).isEqualTo("a\n");
        assertThat(tail.err()).contains("every subscriber row").hasLineCount(1);
    }

    @Test
    void untilClosedStopsAtItsPublishersLastMessageThoughASuccessorHasGoneOn() throws InterruptedException {
        Publisher first = publishNumbers(open(16), 1);
        Child tail = cli.start("tail q --until-closed").awaitOutput("0\n");
        tail.stop();
        publishNumbers(first, 2).close();
        publishNumbers(open(16), 5);
        tail.resume();

        assertThat(tail.expectExit(0).out()).isEqualTo(numbers(0, 3));
    }

    @Test
    void untilClosedExitsWith3WhenThePublisherDies() {
        Child publisher = cli.start("publish q").tell("a");
        Child tail = cli.start("tail q --until-closed --lossless").awaitOutput("a\n");
        publisher.kill();

        assertThat(tail.expectExit(3).err()).contains("process " + publisher.pid(), "died");
    }

    @Test
    void aDurableNameResumesHoldsThePublisherBackAndCanBeForgotten() throws InterruptedException {
        Publisher publisher = publishNumbers(open(16), 5);
        assertThat(cli.run("tail q --durable --name j --from 0 --count 2").out())
                .isEqualTo(numbers(0, 2));
        cli.shell("stampring tail q --durable --name j > /dev/full").expectExit(1); // so nothing counts as done
        Child running = cli.start("tail q --durable --name j -n 1 -f").awaitOutput("4\n");
        assertThat(running.out()).isEqualTo(numbers(2, 5));
        assertThat(cli.refused(1, "tail q --durable --name j")).contains("process " + running.pid());
        Await.until(
                "it has acknowledged",
                () -> publisher.info().subscribers().get(0).position() == 5);
        running.kill();

        publishNumbers(publisher, 16);
        assertThat(publisher.offer(0, new byte[0])).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(cli.run("lag q").out()).containsPattern("j .* durable +away +5 +16 +100% +0 +<- holds");
        cli.run("forget q j");
        assertThat(publisher.offer(0, new byte[0])).isEqualTo(21);
    }

    @Test
    void aFileTruncatedUnderItGivesOneLineAndNoCrash() throws IOException {
        cli.run("publish q -m a");
        Child tail = cli.start("tail q -f").awaitOutput("a\n");
        Files.write(cli.ring("q"), new byte[0]);

        assertThat(tail.expectExit(1).err()).contains("truncated").hasLineCount(1);
    }

    private Publisher open(int slots) {
        return sandbox.own(Publisher.open(cli.ring("q"), RingConfig.defaults().slots(slots)));
    }

    private static Publisher publishNumbers(Publisher publisher, int count) throws InterruptedException {
        for (int i = 0; i < count; i++) {
            publisher.publish(0, String.valueOf(publisher.nextSequence()).getBytes(UTF_8));
        }
        return publisher;
    }

    private static String numbers(int from, int to) {
        return IntStream.range(from, to).mapToObj(i -> i + "\n").collect(Collectors.joining());
    }
}
