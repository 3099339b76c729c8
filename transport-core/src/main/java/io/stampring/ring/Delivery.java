package io.stampring.ring;

/** What a subscriber is promised, and what it costs the publisher. All three can share one ring. */
public enum Delivery {
    /** Never slows the publisher. Loses messages when it is lapped, and is told exactly which. */
    LOSSY,
    /** Loses nothing from the moment it joins. Holds the publisher back when the ring is full, until it ends. */
    LOSSLESS,
    /** Lossless, under a name that keeps its position. Holds the publisher back while away too, until forgotten. */
    DURABLE
}
