package io.stampring.cli.internal.capture;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where datagrams go: an IPv6 address in two halves, or an IPv4 address mapped into one, and a port. */
public record Flow(long high, long low, int port) {
    static final long IPV4_MAPPED = 0xFFFFL << Integer.SIZE;

    private static final String OCTET = "(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
    /** Only literal addresses, so that no name is ever looked up. */
    private static final Pattern FORM =
            Pattern.compile("(" + OCTET + "(?:\\." + OCTET + "){3}|\\[\\p{XDigit}*:[\\p{XDigit}:.]+]):(\\d{1,5})");

    public static Flow parse(String text) {
        Matcher form = FORM.matcher(text);
        String problem = "--flow takes a destination such as 233.215.21.4:10378 or [ff05::1]:5000, not '" + text + "'";
        if (!form.matches() || Integer.parseInt(form.group(2)) > Character.MAX_VALUE) {
            throw new IllegalArgumentException(problem);
        }
        try {
            ByteBuffer address =
                    ByteBuffer.wrap(InetAddress.getByName(form.group(1)).getAddress());
            int port = Integer.parseInt(form.group(2));
            return address.remaining() == Integer.BYTES
                    ? new Flow(0, IPV4_MAPPED | Integer.toUnsignedLong(address.getInt()), port)
                    : new Flow(address.getLong(), address.getLong(), port);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException(problem, e);
        }
    }

    @Override
    public String toString() {
        try {
            byte[] bytes = ByteBuffer.allocate(2 * Long.BYTES)
                    .putLong(high)
                    .putLong(low)
                    .array();
            String address = InetAddress.getByAddress(bytes).getHostAddress();
            return (address.contains(":") ? "[" + address + "]" : address) + ":" + port;
        } catch (UnknownHostException e) {
            throw new AssertionError("16 bytes are an address", e);
        }
    }
}
