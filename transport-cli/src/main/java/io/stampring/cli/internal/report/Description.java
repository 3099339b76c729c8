package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.shell.Table;
import io.stampring.ring.Ring;
import io.stampring.state.StateReader;
import io.stampring.stream.StreamChannel;
import java.io.IOException;
import java.nio.file.Path;

/** A file, for {@code info} and {@code ls}. */
public interface Description {
    static Description of(Path path) {
        return switch (FileKind.of(path)) {
            case RECORDING -> RecordingDescription.of(path);
            case STREAM -> new StreamDescription(StreamChannel.inspect(path));
            case STATE -> new StateDescription(StateReader.inspect(path));
            case RING, UNKNOWN -> new RingDescription(Ring.inspect(path));
        };
    }

    String kind();

    long fileSize();

    /** A few words on its state. */
    String summary();

    /** Adds a row of a label and a value for each fact. */
    void details(Table table);

    void json(JsonGenerator json) throws IOException;
}
