package io.stampring.benchmarks;

import io.stampring.benchmarks.state.StateWorker;
import io.stampring.cli.internal.shell.Units;
import java.util.List;

/** The trial of state trees. */
final class StateTrials {
    private static final String LMDB_OPTIONS =
            "--add-opens=java.base/java.nio=ALL-UNNAMED --add-opens=java.base/sun.nio.ch=ALL-UNNAMED -Dlmdbjava.disable.checks=true";

    private StateTrials() {}

    static List<Trial> all() {
        Trial trial = new Trial("state", "State trees", "rate").anywhere();
        for (int keys : List.of(1000, 1_000_000)) {
            trial.column(Units.count(keys) + " keys");
            for (String job : List.of("commit", "lookup")) {
                trial.add("Stampring, " + job + "s", store("tree", job, "", keys))
                        .add("LMDB, " + job + "s", store("lmdb", job, LMDB_OPTIONS, keys));
            }
        }
        return List.of(trial);
    }

    private static Trial.Lineup store(String store, String job, String settings, int keys) {
        return (group, common) ->
                group.java(Trial.join(common, settings + " keys=" + keys), StateWorker.class, store, job);
    }
}
