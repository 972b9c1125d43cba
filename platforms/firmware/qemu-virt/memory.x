/* QEMU has only RAM, so its first 256 kB stand in for flash. src/protection.rs makes them read-only,
   and takes away all that lies beyond these regions. */
MEMORY
{
    FLASH : ORIGIN = 0x80000000, LENGTH = 252K
    SETTINGS : ORIGIN = ORIGIN(FLASH) + LENGTH(FLASH), LENGTH = 4K
    /* The call stack comes first in the 128 kB of RAM, so that an overflow runs into flash and faults. */
    STACK : ORIGIN = 0x80040000, LENGTH = 14K
    RAM : ORIGIN = ORIGIN(STACK) + LENGTH(STACK), LENGTH = 128K - LENGTH(STACK)
}

REGION_ALIAS("REGION_TEXT", FLASH);
REGION_ALIAS("REGION_RODATA", FLASH);
REGION_ALIAS("REGION_DATA", RAM);
REGION_ALIAS("REGION_BSS", RAM);
REGION_ALIAS("REGION_HEAP", RAM);
REGION_ALIAS("REGION_STACK", STACK);

_settings = ORIGIN(SETTINGS);

/* The devices' rings and buffers come from here too. */
_heap_size = LENGTH(RAM) - 256;

/* Nothing unwinds. */
SECTIONS
{
    /DISCARD/ : { *(.eh_frame) }
}
