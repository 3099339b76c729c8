package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Transport;
import io.stampring.cli.internal.bench.WorkerGroup;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One comparison, which makes one table. The contenders of a column take turns with one another. */
final class Trial {
    private static final int ROUNDS_IF_LENGTHY = 3;

    final String name;
    final String title;
    /** The names of those to report, of all that the processes print. */
    final List<String> figures;

    final List<Contender> contenders = new ArrayList<>();
    final List<Ratio> ratios = new ArrayList<>();
    int mostRounds = Integer.MAX_VALUE;
    boolean byPlacement = true;

    private String column = "";

    record Contender(String row, String column, Lineup lineup) {}

    /** A row that gives one row's figure over another's. */
    record Ratio(String label, String row, String over) {}

    /** Starts a contender's processes, the one that measures first. */
    @FunctionalInterface
    interface Lineup {
        void start(WorkerGroup group, List<String> commonSettings) throws IOException, InterruptedException;
    }

    Trial(String name, String title, String... figures) {
        this.name = name;
        this.title = title;
        this.figures = List.of(figures);
    }

    /** For a trial whose rounds take seconds, which is longer than a placement lasts. */
    Trial lengthy() {
        mostRounds = ROUNDS_IF_LENGTHY;
        return anywhere();
    }

    /** For a trial in which no cache line goes from one CPU to another, or whose turns outlast a placement. */
    Trial anywhere() {
        byPlacement = false;
        return this;
    }

    /** The contenders that are added from now on go into this column. */
    Trial column(String heading) {
        column = heading;
        return this;
    }

    Trial ratio(String label, String row, String over) {
        ratios.add(new Ratio(label, row, over));
        return this;
    }

    Trial add(String row, Lineup lineup) {
        contenders.add(new Contender(row, column, lineup));
        return this;
    }

    /** Adds a contender whose processes are all workers. Settings and roles are separated by blanks. */
    Trial add(String row, Class<? extends Transport> transport, String settings, String roles) {
        return add(row, (group, common) -> group.workers(transport, join(common, settings), roles.split(" ", -1)));
    }

    List<String> rows() {
        return contenders.stream().map(Contender::row).distinct().toList();
    }

    List<String> columns() {
        return contenders.stream().map(Contender::column).distinct().toList();
    }

    static List<String> join(List<String> common, String settings) {
        return Stream.concat(common.stream(), Stream.of(settings.split(" ", -1)))
                .filter(s -> !s.isEmpty())
                .toList();
    }
}
