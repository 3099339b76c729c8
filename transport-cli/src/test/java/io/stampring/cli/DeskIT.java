package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Schemas, followers, monitoring and {@code bench}. */
class DeskIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void tailDecodesByTheRingsSchemaAndShowsTheRestRaw() {
        cli.run("create q --schema src/test/resources/everything.xml");
        cli.run("publish q --framing hex -m 6869 -m", "0015000300070000" + "00".repeat(29));

        Child tail = cli.start("tail q").expectExit(0);
        List<String> lines = tail.out().lines().toList();

        assertThat(tail.err()).contains("message 0 does not decode").hasLineCount(1);
        assertThat(lines.get(0)).isEqualTo("{\"seq\":0,\"type\":0,\"text\":\"hi\"}");
        assertThat(lines.get(1)).startsWith("{\"seq\":1,\"type\":0,\"message\":\"Order\",\"fields\":{\"id\":0,");
        assertThat(cli.refused(1, "publish q -m x --content-type text/csv")).contains("application/sbe", "text/csv");
        assertThat(cli.refused(1, "create other --schema pom.xml")).contains("pom.xml as an SBE schema");
        assertThat(cli.ring("other")).doesNotExist();
    }

    @Test
    void aFollowerHaltsWhenItsLosslessUpstreamIsKilled() {
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q")));
        Child risk = cli.start("tail q -f --lossless --name risk");
        cli.awaitSubscribers("q", 1);
        Child trading = cli.start("tail q -f --lossless --after risk --wait block");
        cli.awaitSubscribers("q", 2);
        publisher.offer(0, "checked".getBytes(UTF_8));
        trading.awaitOutput("checked");

        risk.kill();
        publisher.offer(0, "unchecked".getBytes(UTF_8));

        assertThat(trading.expectExit(1).out()).isEqualTo("checked\n");
        assertThat(trading.err()).contains("'risk'", "message 1");
    }

    @Test
    void aRealParserReadsTheMetricsWithNamesIntact() {
        assumeTrue(
                sandbox.can("/usr/bin/python3", "-c", "import prometheus_client"), "needs python3-prometheus-client");
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q")));
        sandbox.own(Subscriber.open(cli.ring("q"), SubscriberOptions.lossy().name("a\"} 9\\\n")));
        publisher.offer(0, new byte[0]);
        cli.run("create second");

        Child parser = cli.shell("""
                stampring lag --prometheus | /usr/bin/python3 -c '
                import sys
                from prometheus_client.parser import text_fd_to_metric_families
                for family in text_fd_to_metric_families(sys.stdin):
                    for s in family.samples:
                        print(family.type, s.name, s.labels.get("name", s.labels["ring"][-6:]), int(s.value))'""");

        assertThat(parser.expectExit(0).out().lines())
                .contains(
                        "counter stampring_published_total q.ring 1",
                        "counter stampring_published_total d.ring 0",
                        "gauge stampring_subscriber_lag a\"} 9\\\\x0a 1");
    }

    @Test
    void watchPrintsPlainFramesIntoAPipeAndRestoresATerminal() {
        cli.run("create q");
        assertThat(cli.shell("stampring lag --watch --interval 20ms | head -6")
                        .expectExit(0)
                        .out())
                .contains("published, -/s", "published, 0/s")
                .doesNotContain("\u001b");

        Child screen = cli.onTerminal("echo pid $$; TERM=xterm exec stampring lag --watch")
                .awaitOutput("no subscribers");
        ProcessHandle.of(Long.parseLong(screen.out().split("\\s")[1]))
                .orElseThrow()
                .destroy();
        screen.awaitExit();
        assertThat(screen.out()).contains("\u001b[?1049h").endsWith("\u001b[?25h\u001b[?1049l");
    }

    @Test
    void benchTakesALengthAndCpusAndGivesAdvice() {
        assertThat(cli.run("bench --time 20ms --length 120").out())
                .contains("120 bytes", "fitted, 192 MiB")
                .containsPattern("The CPUs are (near|far)");
        assertThat(cli.refused(2, "bench --cpus 1,1")).contains("two different CPUs");
        assertThat(cli.refused(2, "bench --length 4")).contains("--length must be from 8");
    }

    @Test
    void benchMeasuresLatencyAndThroughput() {
        assertThat(cli.run("bench --json --time 1ms").out().lines().map(Cli::json))
                .hasSize(5)
                .allMatch(figures -> figures.path("p50Nanos").asLong()
                                + figures.path("messagesPerSecond").asLong()
                        > 0);
    }
}
