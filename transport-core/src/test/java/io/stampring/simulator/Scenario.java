package io.stampring.simulator;

import java.nio.file.Path;
import java.util.List;

/** What a seed stands for: a setting, and the steps to take in it. The same scenario always does the same. */
interface Scenario {
    /** The files and processes of one run. */
    interface Stage extends AutoCloseable {
        void take(List<Step> steps);

        /** Checks that, from wherever the steps have led, all comes right once everyone cooperates. */
        void finish();

        @Override
        void close();
    }

    List<Step> steps();

    Scenario with(List<Step> others);

    String setting();

    Stage open(Machine machine, Path directory);
}
