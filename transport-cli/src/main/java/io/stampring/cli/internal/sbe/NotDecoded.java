package io.stampring.cli.internal.sbe;

/** Says why a message is not one of a schema's. It has no stack trace, since a whole feed may be such messages. */
public final class NotDecoded extends Exception {
    private static final long serialVersionUID = 1L;

    NotDecoded(String reason) {
        super(reason, null, false, false);
    }
}
