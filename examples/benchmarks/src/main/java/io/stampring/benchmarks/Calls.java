package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.WorkerGroup;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** The cost of single calls, with no other core involved. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 2, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 400, timeUnit = TimeUnit.MILLISECONDS)
@Fork(
        value = 1,
        jvmArgs = {"--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED", "--enable-native-access=ALL-UNNAMED"})
public class Calls {
    private static final int SIZE = 32;
    private static final int BATCH = 16_384;

    /** Both ends of a ring. */
    @State(Scope.Thread)
    public static class Ends {
        private final WorkerGroup group = openGroup();
        private final Path ring = group.directory().resolve("calls.ring");
        private final Publisher publisher = Publisher.open(ring);
        private final Subscriber subscriber = Subscriber.open(ring);
        private final UnsafeBuffer message = new UnsafeBuffer(ByteBuffer.allocateDirect(SIZE));
        private long sum;
        private final MessageHandler handler = (sequence, type, payload) -> sum += payload.getLong(0);

        public Ends() {}

        long publish() {
            return publisher.offer(0, message, 0, SIZE);
        }

        long poll(int expected) {
            if (subscriber.poll(handler, BATCH) != expected) {
                throw new IllegalStateException("a poll did not give " + expected + " messages");
            }
            return sum;
        }

        @TearDown
        public void close() throws IOException {
            subscriber.close();
            publisher.close();
            group.close();
        }
    }

    /** Has a batch in the ring before each timed poll. */
    @State(Scope.Thread)
    public static class Filled extends Ends {
        public Filled() {}

        @Setup(Level.Invocation)
        public void fill() {
            for (int i = 0; i < BATCH; i++) {
                publish();
            }
        }
    }

    public Calls() {}

    @Benchmark
    public long publish(Ends ends) {
        return ends.publish();
    }

    @Benchmark
    @OperationsPerInvocation(BATCH)
    public long poll(Filled ends) {
        return ends.poll(BATCH);
    }

    @Benchmark
    public long emptyPoll(Ends ends) {
        return ends.poll(0);
    }

    static String table() throws RunnerException {
        StringBuilder text =
                new StringBuilder("| One thread, 32 bytes, lossy (JMH) | ns | bytes allocated each |\n|---|--:|--:|\n");
        var options = new OptionsBuilder()
                .include(Calls.class.getName())
                .addProfiler("gc")
                .shouldFailOnError(true);
        for (RunResult run : new Runner(options.verbosity(VerboseMode.SILENT).build()).run()) {
            Result<?> time = run.getPrimaryResult();
            Result<?> allocated =
                    Objects.requireNonNull(run.getSecondaryResults().get("gc.alloc.rate.norm"));
            text.append(String.format(
                    Locale.ROOT,
                    "| %s | %.1f ± %.1f | %.3f |\n",
                    time.getLabel(),
                    time.getScore(),
                    time.getScoreError(),
                    allocated.getScore()));
        }
        return text.toString();
    }

    private static WorkerGroup openGroup() {
        try {
            return new WorkerGroup();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
