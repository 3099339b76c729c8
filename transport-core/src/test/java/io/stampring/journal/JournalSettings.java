package io.stampring.journal;

import io.stampring.internal.journal.write.Settings;

/** Lets tests of other packages at what a configuration holds. */
public final class JournalSettings {
    private JournalSettings() {}

    public static Settings of(JournalConfig config) {
        return config.settings;
    }

    /** Changes a configuration so that segments are gone by the time that a poll returns. */
    public static JournalConfig removingAtOnce(JournalConfig config) {
        of(config).remover = Runnable::run;
        return config;
    }
}
