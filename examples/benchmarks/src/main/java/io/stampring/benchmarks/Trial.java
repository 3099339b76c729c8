package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Heat;
import io.stampring.cli.internal.bench.Transport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * One comparison. Ratios are the figure of the first contender in a series over each other's. Most trials are one series.
 *
 * @param figures the names of those to report, of all that the processes print
 */
record Trial(String name, String title, List<String> figures, List<Contender> contenders, int mostRounds) {
    record Contender(String series, String name, Lineup lineup) {}

    /** Starts a contender's processes, the one that measures first. */
    @FunctionalInterface
    interface Lineup {
        void start(Heat heat, List<String> commonSettings) throws IOException, InterruptedException;
    }

    Trial(String name, String title, String... figures) {
        this(name, title, List.of(figures), new ArrayList<>(), Integer.MAX_VALUE);
    }

    /** For a trial whose rounds take seconds. */
    Trial lengthy() {
        return new Trial(name, title, figures, contenders, 5);
    }

    Trial add(String contender, Lineup lineup) {
        return addToSeries("", contender, lineup);
    }

    Trial addToSeries(String series, String contender, Lineup lineup) {
        contenders.add(new Contender(series, contender, lineup));
        return this;
    }

    /** Adds a contender whose processes are all workers. Settings and roles are separated by blanks. */
    Trial add(String contender, Class<? extends Transport> transport, String settings, String roles) {
        return add(contender, (heat, common) -> heat.workers(transport, join(common, settings), roles.split(" ", -1)));
    }

    static List<String> join(List<String> common, String settings) {
        return Stream.concat(common.stream(), Stream.of(settings.split(" ", -1)))
                .filter(s -> !s.isEmpty())
                .toList();
    }
}
