package io.stampring.benchmarks;

import io.stampring.benchmarks.state.StateWorker;
import io.stampring.cli.internal.shell.Units;
import java.util.List;
import java.util.function.IntFunction;

/** The trials of state trees. */
final class StateTrials {
    private static final String LMDB_OPTIONS =
            "--add-opens=java.base/java.nio=ALL-UNNAMED --add-opens=java.base/sun.nio.ch=ALL-UNNAMED -Dlmdbjava.disable.checks=true";

    private static final int FEW = 1000;
    private static final int MANY = 1_000_000;

    private StateTrials() {}

    static List<Trial> all() {
        return List.of(
                speed("commit", "State: single-key commits"),
                speed("lookup", "State: snapshot, lookup and release"),
                growth("commit", "State: commits as keys multiply"),
                growth("lookup", "State: lookups as keys multiply"));
    }

    private static Trial speed(String job, String title) {
        return new Trial("state-" + job, title, "rate", "nanos", "allocated")
                .add("Stampring, 10,000 keys", store("tree", job, "", 10_000))
                .add("LMDB, 10,000 keys", store("lmdb", job, LMDB_OPTIONS, 10_000));
    }

    private static Trial growth(String job, String title) {
        Trial trial = new Trial("state-growth-" + job, title, "rate", "nanos", "path");
        series(trial, "One parent", keys -> store("tree", job, "", keys), FEW, 10_000, 100_000, MANY);
        series(trial, "Nested", keys -> store("tree", job, "nested=1", keys), FEW, MANY);
        series(trial, "Using 1,000", keys -> store("tree", job, "used=" + FEW, keys), FEW, MANY);
        series(trial, "Floor", keys -> store("floor", job, "", keys), FEW, MANY);
        series(trial, "Indexed floor", keys -> store("floor", job, "indexed=1", keys), FEW, MANY);
        series(trial, "LMDB", keys -> store("lmdb", job, LMDB_OPTIONS, keys), FEW, MANY);
        return trial;
    }

    private static void series(Trial trial, String series, IntFunction<Trial.Lineup> lineup, int... sizes) {
        for (int keys : sizes) {
            trial.addToSeries(series, series + ", " + Units.count(keys) + " keys", lineup.apply(keys));
        }
    }

    private static Trial.Lineup store(String store, String job, String settings, int keys) {
        return (heat, common) ->
                heat.java(Trial.join(common, settings + " keys=" + keys), StateWorker.class, store, job);
    }
}
