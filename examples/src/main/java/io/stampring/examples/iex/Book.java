package io.stampring.examples.iex;

import java.util.Collections;
import java.util.Comparator;
import java.util.NavigableMap;
import java.util.TreeMap;

/** One symbol's price levels and trade totals. Prices are in 1/10,000 dollar. Not thread-safe. */
public final class Book {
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
}
