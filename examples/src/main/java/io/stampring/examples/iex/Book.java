package io.stampring.examples.iex;

import io.stampring.state.StateView;
import io.stampring.state.Transaction;
import io.stampring.state.Value;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.agrona.MutableDirectBuffer;

/** One symbol's price levels and trade totals. Prices are in 1/10,000 dollar. Not thread-safe. */
public final class Book {
    private static final int PAIR = 2 * Long.BYTES;

    private final NavigableMap<Long, Long> bids = new TreeMap<>(Comparator.reverseOrder());
    private final NavigableMap<Long, Long> asks = new TreeMap<>();
    private final String symbol;
    private long trades;
    private long volume;

    Book(String symbol) {
        this.symbol = symbol;
    }

    public String symbol() {
        return symbol;
    }

    public long trades() {
        return trades;
    }

    public long volume() {
        return volume;
    }

    /** Size by price, best price first. */
    public NavigableMap<Long, Long> bids() {
        return Collections.unmodifiableNavigableMap(bids);
    }

    /** Size by price, best price first. */
    public NavigableMap<Long, Long> asks() {
        return Collections.unmodifiableNavigableMap(asks);
    }

    /** Writes the book in place, as three values of 64-bit pairs. */
    void save(Transaction tx) {
        write(tx, "totals", Map.of(trades, volume));
        write(tx, "bids", bids);
        write(tx, "asks", asks);
    }

    void load(StateView tree) {
        read(tree, "totals", (count, shares) -> {
            trades = count;
            volume = shares;
        });
        read(tree, "bids", bids::put);
        read(tree, "asks", asks::put);
    }

    void trade(long size) {
        trades++;
        volume += size;
    }

    /** A size of 0 removes the level. */
    void setLevel(boolean bid, long price, long size) {
        NavigableMap<Long, Long> side = bid ? bids : asks;
        if (size == 0) {
            side.remove(price);
        } else {
            side.put(price, size);
        }
    }

    private void write(Transaction tx, String part, Map<Long, Long> pairs) {
        MutableDirectBuffer value = tx.claim(key(part), pairs.size() * PAIR);
        int offset = 0;
        for (Map.Entry<Long, Long> pair : pairs.entrySet()) {
            value.putLong(offset, pair.getKey());
            value.putLong(offset + Long.BYTES, pair.getValue());
            offset += PAIR;
        }
    }

    private void read(StateView tree, String part, BiConsumer<Long, Long> pairs) {
        Value value = new Value();
        tree.get(key(part), value);
        for (int offset = 0; offset < value.buffer().capacity(); offset += PAIR) {
            pairs.accept(value.buffer().getLong(offset), value.buffer().getLong(offset + Long.BYTES));
        }
    }

    /** A symbol may hold a slash, but never a space. */
    private String key(String part) {
        return "iex/" + symbol.replace('/', ' ') + "/" + part;
    }
}
