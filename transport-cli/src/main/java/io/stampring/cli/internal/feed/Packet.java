package io.stampring.cli.internal.feed;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A reusable view of one datagram.
 *
 * <pre>
 * IEX-TP, little-endian   version 1, reserved 1, protocol 2, channel 4, session 4, payload length 2, count 2,
 *                         stream offset 8, first sequence 8, send time 8; each message behind its length 2
 * MoldUDP64, big-endian   session 10, first sequence 8, count 2; each message behind its length 2
 * MDP 3.0, little-endian  packet number 4, send time 8; each SBE message behind a size 2 that counts itself
 * </pre>
 */
final class Packet {
    /** The length before each message. */
    static final int PREFIX = 2;

    /** No feed counts this far, and a ring can take many gaps of this length. */
    private static final long SEQUENCE_LIMIT = 1L << 48;

    private static final int IEX_HEADER = 40;
    private static final int MOLD_HEADER = 20;
    private static final int MOLD_SESSION = 10;
    private static final int MOLD_END_OF_SESSION = 0xFFFF;
    private static final int MDP_HEADER = 12;
    private static final int SBE_HEADER = 8;
    private static final long YEAR_2010 = 1_262_304_000_000_000_000L;
    private static final long YEAR_2100 = 4_102_444_800_000_000_000L;
    private static final VarHandle CHARS = MethodHandles.byteArrayViewVarHandle(char[].class, LITTLE_ENDIAN);
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, LITTLE_ENDIAN);

    byte[] array = new byte[0];
    int offset;
    int limit;
    /** Where the first message's length is. */
    int body;
    /** The first eight of the ten bytes that name the session. */
    long session;

    int sessionRest;
    /** It holds the sequences from {@code first} to before {@code end}. A heartbeat holds none. */
    long first;

    long end;
    /** How many messages it has. */
    int count;
    /** 0 if the protocol has none. */
    long sendTime;

    boolean endsSession;

    private final Protocol protocol;
    private final boolean isBigEndian;
    /** How much of itself a length counts. */
    private final int ownLength;

    Packet(Protocol protocol) {
        this.protocol = protocol;
        isBigEndian = protocol == Protocol.MOLDUDP64;
        ownLength = protocol == Protocol.CME_MDP3 ? PREFIX : 0;
    }

    /** False unless the header is sound and the messages fill the datagram exactly. */
    boolean wrap(byte[] bytes, int start, int length) {
        array = bytes;
        offset = start;
        limit = start + length;
        return switch (protocol) {
            case IEX_TP -> length >= IEX_HEADER && readIex();
            case MOLDUDP64 -> length >= MOLD_HEADER && readMold();
            case CME_MDP3 -> length > MDP_HEADER && readMdp();
            case UDP -> true;
        };
    }

    boolean isHeartbeat() {
        return first == end;
    }

    /** The length of the message whose prefix is here. */
    int lengthAt(int prefix) {
        return (isBigEndian ? bigShort(prefix) : littleShort(prefix)) - ownLength;
    }

    /** The SBE template id or the type byte of the message that starts here. */
    int typeAt(int message, int length) {
        if (protocol == Protocol.CME_MDP3) {
            return littleShort(message + 2);
        }
        return length == 0 ? 0 : array[message] & 0xFF;
    }

    /** Whether a well-formed packet also has the values that the exchange puts into it. */
    boolean isTypical() {
        return switch (protocol) {
            case IEX_TP -> array[offset + 1] == 0 && isRecent(sendTime);
            case MOLDUDP64 -> first > 0 && hasPrintableSession();
            case CME_MDP3 -> isRecent(sendTime) && littleShort(body + PREFIX) <= lengthAt(body) - SBE_HEADER;
            case UDP -> false;
        };
    }

    private boolean readIex() {
        body = offset + IEX_HEADER;
        readSession(offset + 2);
        first = littleLong(offset + 24);
        sendTime = littleLong(offset + 32);
        return array[offset] == 1 && littleShort(offset + 12) == limit - body && holds(littleShort(offset + 14));
    }

    private boolean readMold() {
        body = offset + MOLD_HEADER;
        readSession(offset);
        first = Long.reverseBytes(littleLong(offset + MOLD_SESSION));
        int stated = bigShort(offset + 18);
        endsSession = stated == MOLD_END_OF_SESSION;
        return holds(endsSession ? 0 : stated);
    }

    private boolean readMdp() {
        body = offset + MDP_HEADER;
        first = littleLong(offset) & 0xFFFF_FFFFL;
        end = first + 1;
        sendTime = littleLong(offset + 4);
        count = countMessages(SBE_HEADER);
        return count > 0;
    }

    private void readSession(int at) {
        session = littleLong(at);
        sessionRest = littleShort(at + Long.BYTES);
    }

    private boolean holds(int stated) {
        count = stated;
        end = first + count;
        return first >= 0 && first < SEQUENCE_LIMIT && countMessages(0) == count;
    }

    /** -1 if a message is too short or the last does not end with the datagram. */
    private int countMessages(int shortest) {
        int found = 0;
        int at = body;
        for (; at <= limit - PREFIX; found++) {
            int length = lengthAt(at);
            if (length < shortest) {
                return -1;
            }
            at += PREFIX + length;
        }
        return at == limit ? found : -1;
    }

    private boolean hasPrintableSession() {
        for (int i = offset; i < offset + MOLD_SESSION; i++) {
            if (array[i] < ' ' || array[i] > '~') {
                return false;
            }
        }
        return true;
    }

    private static boolean isRecent(long time) {
        return time >= YEAR_2010 && time < YEAR_2100;
    }

    private int littleShort(int at) {
        return (char) CHARS.get(array, at);
    }

    private int bigShort(int at) {
        return Character.reverseBytes((char) CHARS.get(array, at));
    }

    long littleLong(int at) {
        return (long) LONGS.get(array, at);
    }
}
