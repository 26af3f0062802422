#define BUMP(at) lock xaddl %eax, at(%rip)
	.equ	STEP, 1 << 0
	.section .data
	.p2align 6
next:	.long	0
	.size	next, 4
table:	.quad	next, 2 * STEP
	.fill	2, 4, 7
name:	.asciz	"a\n"
	.comm	served, 4, 4
	.text
take:
	pushq	%rbx
	movl	$STEP, %eax
	BUMP(next)
	leaq	table(%rip), %rbx
1:	cmpl	%eax, served(%rip)
	jne	1b
	movzbl	8(%rbx,%rax,1), %ecx
	incl	served(%rip)
	popq	%rbx
	ret
#@ thread
first:
	call	take
	ret
#@ thread second: take();
#@ always: next == 2 //@ ignore forbidden-outcome
