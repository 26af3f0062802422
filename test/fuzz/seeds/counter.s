	.arch	armv8.1-a
	.bss
	.align	3
count:	.zero	8
seen:	.skip	16
	.text
//@ thread
adder:
	stp	x29, x30, [sp, #-16]!
	adrp	x1, count
	add	x1, x1, :lo12:count
.Lretry:
	ldaxr	x0, [x1]
	add	x0, x0, #1, lsl #0
	stlxr	w2, x0, [x1]
	cbnz	w2, .Lretry
	dmb	ish
	ldp	x29, x30, [sp], #16
	ret
//@ thread
other:
	adr	x1, count
	mov	x2, #1
	ldaddal	x2, x0, [x1]
	cmp	x0, #0
	csel	x3, x0, x2, ne
	ubfx	x3, x3, #0, #4
	ret
//@ observe other.x3
//@ always: count == 2
