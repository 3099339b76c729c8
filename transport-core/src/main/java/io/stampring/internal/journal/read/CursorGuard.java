package io.stampring.internal.journal.read;

/**
 * Keeps a close from any thread from giving a cursor's memory away while its one reading thread uses that. Each side
 * stores to one volatile field and then loads the other's, so at least one of them sees that the cursor is to be closed.
 */
final class CursorGuard {
    private final Cursor cursor;
    private int depth;
    private volatile boolean inUse;
    private volatile boolean closed;

    CursorGuard(Cursor cursor) {
        this.cursor = cursor;
    }

    /** The caller then has to check that its source is open. Calls can be nested, and only the outermost has a cost. */
    void enter() {
        if (depth++ == 0) {
            inUse = true;
        }
    }

    void leave() {
        if (--depth == 0) {
            inUse = false;
            if (closed) {
                cursor.close();
            }
        }
    }

    void close() {
        closed = true;
        cursor.abort();
        if (!inUse) {
            cursor.close();
        }
    }
}
