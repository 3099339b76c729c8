package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.Summary;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.journal.Journal;
import io.stampring.journal.JournalInfo;
import io.stampring.ring.End;
import io.stampring.ring.Ring;
import io.stampring.ring.Start;
import io.stampring.state.StateReader;
import io.stampring.stream.StreamChannel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A file, for {@code info} and {@code ls}. */
public interface Description {
    static Description of(Path path) {
        return switch (FileKind.of(path)) {
            case RECORDING -> from(path, TailSettings.between(Start.oldest(), End.never()));
            case JOURNAL -> {
                JournalInfo journal = Journal.inspect(path);
                yield new JournalDescription(Summary.of(journal), journal);
            }
            case STREAM -> new StreamDescription(StreamChannel.inspect(path));
            case STATE -> new StateDescription(StateReader.inspect(path));
            case RING, UNKNOWN -> new RingDescription(Ring.inspect(path));
        };
    }

    /** Reads a recording or a journal from a start to an end. */
    static Description from(Path path, TailSettings range) {
        FileKind kind = FileKind.of(path);
        if (kind == FileKind.JOURNAL) {
            JournalInfo journal = Journal.inspect(path);
            return new JournalDescription(Summary.read(path, range), journal);
        }
        if (kind != FileKind.RECORDING) {
            throw new IllegalArgumentException(
                    path + " is not a recording or a journal, which --from, --since and --until need; leave that out");
        }
        return new RecordingDescription(Summary.read(path, range), path.toFile().length());
    }

    String kind();

    /** A line for each damaged place that did not stop the description. */
    default List<String> damage() {
        return List.of();
    }

    /** A line for each run that was cut. */
    default List<String> cuts() {
        return List.of();
    }

    /** Empty if it has none. Of a journal, that of its latest run. */
    default byte[] schema() {
        return new byte[0];
    }

    long fileSize();

    /** A few words on its state. */
    String summary();

    /** Adds a row of a label and a value for each fact. */
    void details(Table table);

    void json(JsonGenerator json) throws IOException;
}
