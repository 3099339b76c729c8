package io.stampring.examples.iex;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import io.stampring.state.StateView;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Every symbol's {@link Book}, kept from IEX DEEP 1.0 messages. Knows nothing of rings. Not thread-safe. */
public final class Market {
    private static final byte TRADE = 'T';
    private static final byte BID = '8';
    private static final byte ASK = '5';

    // The three kinds share these fields, which are little-endian.
    private static final int SYMBOL_OFFSET = 10;
    private static final int SYMBOL_LENGTH = 8;
    private static final int SIZE_OFFSET = 18;
    private static final int PRICE_OFFSET = 22;
    private static final int MIN_LENGTH = 30;

    private final Map<String, Book> books = new TreeMap<>();

    /** Applies a message, and returns the book that it changed: null unless it is a trade or a price level. */
    public @Nullable Book apply(DirectBuffer message) {
        byte kind = message.capacity() == 0 ? 0 : message.getByte(0);
        if (kind != TRADE && kind != BID && kind != ASK) {
            return null;
        }
        if (message.capacity() < MIN_LENGTH) {
            throw new IllegalArgumentException("a message of kind " + (char) kind + " has " + message.capacity()
                    + " bytes and needs " + MIN_LENGTH + "; check that the feed is IEX DEEP 1.0");
        }
        String symbol = message.getStringWithoutLengthAscii(SYMBOL_OFFSET, SYMBOL_LENGTH)
                .stripTrailing();
        long size = Integer.toUnsignedLong(message.getInt(SIZE_OFFSET, LITTLE_ENDIAN));
        Book book = books.computeIfAbsent(symbol, Market::newBook);
        if (kind == TRADE) {
            book.trade(size);
        } else {
            book.setLevel(kind == BID, message.getLong(PRICE_OFFSET, LITTLE_ENDIAN), size);
        }
        return book;
    }

    /** Replaces every book with those that {@link Book#save} has put in a tree. */
    public void load(StateView tree) {
        books.clear();
        tree.list("iex", symbol -> {
            Book book = newBook(symbol.toString().replace(' ', '/'));
            book.load(tree);
            books.put(book.symbol(), book);
        });
    }

    /** A header, then a line per symbol in alphabetical order. An empty side has no best price. */
    public String toCsv() {
        StringBuilder csv = new StringBuilder("symbol,trades,volume,bid_levels,ask_levels,best_bid,best_ask\n");
        for (Book book : books.values()) {
            csv.append(book.symbol() + "," + book.trades() + "," + book.volume() + ","
                    + book.bids().size() + "," + book.asks().size() + "," + best(book.bids()) + "," + best(book.asks())
                    + "\n");
        }
        return csv.toString();
    }

    private static Book newBook(String symbol) {
        if (!symbol.matches("[!-~&&[^,\"]]+")) { // printable, and safe in CSV
            throw new IllegalArgumentException("a message has no valid symbol; check that the feed is IEX DEEP 1.0");
        }
        return new Book(symbol);
    }

    private static String best(NavigableMap<Long, Long> side) {
        return side.isEmpty() ? "" : side.firstKey().toString();
    }
}
