package io.stampring.cli.internal.tail;

import io.stampring.internal.journal.format.Source;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;

/** Takes the messages and gaps of one ring after another, whether they are live or stored. */
public interface RunHandler extends MessageHandler, GapHandler {
    /** Comes before anything of that ring. */
    void begin(Source source);
}
