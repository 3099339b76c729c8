/** Order books and trade totals from an IEX DEEP market-data feed. */
@NullMarked
package io.stampring.examples.iex;

import org.jspecify.annotations.NullMarked;
