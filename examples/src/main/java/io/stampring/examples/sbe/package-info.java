/** Quotes encoded and decoded in place, with the codecs that SBE generates from {@code quotes.xml}. */
@NullMarked
package io.stampring.examples.sbe;

import org.jspecify.annotations.NullMarked;
