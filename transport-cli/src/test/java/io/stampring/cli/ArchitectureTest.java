package io.stampring.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import org.junit.jupiter.api.Test;

/** This module sees all the others, so the direction of their dependencies is guarded here. */
class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(location -> !location.contains("test-classes") && !location.contains("-tests.jar"))
            .importPackages("io.stampring");

    @Test
    void dependenciesPointOneWay() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("layout")
                .definedBy("io.stampring.internal.layout..")
                .layer("common")
                .definedBy("io.stampring", "io.stampring.internal.os")
                .layer("file")
                .definedBy("io.stampring.internal.file")
                .layer("ring")
                .definedBy("io.stampring.ring", "io.stampring.internal.ring")
                .layer("stream")
                .definedBy("io.stampring.stream", "io.stampring.internal.stream")
                .layer("state")
                .definedBy("io.stampring.state", "io.stampring.internal.state")
                .layer("journal")
                .definedBy("io.stampring.journal", "io.stampring.internal.journal..")
                .layer("cli")
                .definedBy("io.stampring.cli..")
                .whereLayer("layout")
                .mayNotAccessAnyLayer()
                .whereLayer("common")
                .mayNotAccessAnyLayer()
                .whereLayer("file")
                .mayOnlyAccessLayers("layout", "common")
                .whereLayer("ring")
                .mayOnlyAccessLayers("layout", "common", "file")
                .whereLayer("stream")
                .mayOnlyAccessLayers("layout", "common", "file")
                .whereLayer("state")
                .mayOnlyAccessLayers("layout", "common", "file", "ring")
                .whereLayer("journal")
                .mayOnlyAccessLayers("layout", "common", "file", "ring")
                .ensureAllClassesAreContainedInArchitecture()
                .check(CLASSES);
        slices().matching("io.stampring.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void onlyOnePackageTouchesRawMemoryOrNativeCode() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.stampring.internal.os")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("org\\.agrona\\.UnsafeApi|com\\.kenai\\..*")
                .check(CLASSES);
    }

    @Test
    void ofTheCommandOnlyTheBridgeGoesIntoARingsProtocol() {
        noClasses()
                .that()
                .resideInAPackage("io.stampring.cli..")
                .and()
                .resideOutsideOfPackage("io.stampring.cli.internal.bridge")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("io\\.stampring\\.internal\\.(ring\\.(?!Sizing|FeedPosition).*|file\\.(?!Backoff).*)")
                .check(CLASSES);
    }

    @Test
    void onlyHostStartsChronicle() {
        noClasses()
                .that()
                .doNotHaveSimpleName("Host")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("net\\.openhft\\.(?!chronicle\\.core\\.time\\.TimeProvider$).*")
                .check(CLASSES);
    }

    @Test
    void thePublicApiShowsNoInternalType() {
        List<String> shown = CLASSES.stream()
                .filter(type -> !type.getName().contains(".internal.")
                        && type.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(type -> type.getMembers().stream())
                .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC)
                        || member.getModifiers().contains(JavaModifier.PROTECTED))
                .flatMap(member -> member.getAllInvolvedRawTypes().stream())
                .map(JavaClass::getName)
                .toList();

        assertThat(shown)
                .contains("org.agrona.DirectBuffer")
                .noneMatch(name -> name.contains(".internal.") || name.startsWith("net.openhft."));
    }
}
