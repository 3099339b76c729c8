package io.stampring.cli.internal.framing;

import java.io.IOException;

/** Input that cannot become a message. The text is the cause and the cure; the reader knows the place. */
public final class BadInput extends IOException {
    private static final long serialVersionUID = 1L;

    public BadInput(String message) {
        super(message);
    }

    public static BadInput tooLong(String size, int maxMessage) {
        return new BadInput("the message has " + size + " bytes and the ring takes at most " + maxMessage
                + "; check --framing, or use a ring with a larger --max-message");
    }
}
