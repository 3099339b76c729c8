/** A class for each command. It parses, calls the library and prints. */
@NullMarked
package io.stampring.cli.internal.command;

import org.jspecify.annotations.NullMarked;
