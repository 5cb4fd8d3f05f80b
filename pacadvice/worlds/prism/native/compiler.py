"""Compiles a PRISM model and its property to native functions, and keeps the object code on disk.

Each function is `double f(state, out, failure)`. kernels/machine.py lists the operations that they perform.
"""

import ctypes
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding, ir

from pacadvice.worlds.prism.commands import TOLERANCE, Command
from pacadvice.worlds.prism.native.expression_pool import ExpressionPool
from pacadvice.worlds.prism.native.expressions import (
    BOOL,
    DOUBLE,
    INT,
    POINTER,
    FunctionBuilder,
    ModuleBuilder,
    word_count,
)
from pacadvice.worlds.prism.native.kernels import machine
from pacadvice.worlds.prism.program import PrismMDP, Program
from pacadvice.worlds.prism_language.disk_cache import CacheEntry
from pacadvice.worlds.prism_language.scope import Variable
from pacadvice.worlds.prism_language.terms import Term, equality, junction

_LARGEST_BOUND = 2**60  # of a variable's range, so that sums of a few values fit 64 bits
_TABLE_COMMANDS = 8  # from which a module's enabled command is looked up in a table


class Compiler:
    """Compiles a model, the rewards that its property counts, and further expressions for the operation VALUE.

    A group is the commands that share an action. After the model's groups comes one without commands, for a deadlock.
    """

    def __init__(self, mdp: PrismMDP, values: Sequence[Term]) -> None:
        program, query = mdp.program, mdp.query
        self._variables = list(program.scope.variables.values())
        for variable in self._variables:
            if max(-variable.low, variable.high) >= _LARGEST_BOUND:
                raise program.scope.source.error(None, f"the range of `{variable.name}` is too wide to compile")
        target, passable = query.conditions
        self.wait_shift = sum(variable.bits for variable in self._variables)
        self._wait: Variable | None = None  # counts down the steps before which the target does not count
        if query.first and target:
            self._wait = Variable("", "int", 0, min(query.first, _LARGEST_BOUND), self.wait_shift, 0, None)
            self._variables.append(self._wait)
            target = junction(False, [equality(self._wait.term, 0), target])
        self.words = word_count(self._variables)

        self._pool = ExpressionPool()
        self._add_commands(program)
        self._add_rewards(mdp)
        self._target = None if target is None else self._pool.add(target)
        self._passable = None if passable is None else self._pool.add(passable)
        self._values = [self._pool.add(value) for value in values]
        self._measure = query.measure
        self._sign = 1.0 if query.maximum != query.complement else -1.0

        cases = len(self.commands) * self.most_branches, len(self._groups) + 1, len(values)
        self._shape = machine.VALUE + 1, max(cases)  # of the table of functions
        self._lay_out_lists()

    def _add_commands(self, program: Program) -> None:
        """Numbers the commands group by group, and adds their guards, probabilities and updates to the pool."""
        add = self._pool.add
        self.commands: list[Command] = []
        self._groups = [[self._number(module.commands) for module in modules] for _, modules in program.groups]
        self._guards = [add(command.guard) for command in self.commands]
        self._odds = [tuple(add(odds) for odds, _ in command.branches) for command in self.commands]
        self._updates = [
            [tuple((variable, add(new)) for variable, _, new in update) for _, update in command.branches]
            for command in self.commands
        ]
        constant_odds = [[self._pool.expressions[number].value for number in branches] for branches in self._odds]
        self.certain = np.array([odds == [1] for odds in constant_odds], bool)
        self.most_branches = max(map(len, self._odds), default=1)

    def _add_rewards(self, mdp: PrismMDP) -> None:
        """Lists, for each group, the guard and the amount of every reward that applies to its action."""
        add = self._pool.add
        items = (
            [(action, add(guard), add(amount)) for action, guard, amount in mdp.rewards.items] if mdp.rewards else []
        )
        self._rewards = [
            tuple((guard, amount) for rewarded, guard, amount in items if rewarded in (None, action))
            for action, _ in mdp.program.groups
        ]

    def _lay_out_lists(self) -> None:
        """ENABLED writes each group's number of choices, and then for each module a count and its enabled commands."""
        self.lists = np.zeros((len(self._groups) + 1, max(map(len, self._groups), default=0) + 1), np.int64)
        self.enabled_size = len(self.lists)
        for group, modules in enumerate(self._groups):
            self.lists[group, 0] = len(modules)
            for column, commands in enumerate(modules, 1):
                self.lists[group, column] = self.enabled_size
                self.enabled_size += 1 + len(commands)

    def _number(self, commands: Sequence[Command]) -> range:
        self.commands += commands
        return range(len(self.commands) - len(commands), len(self.commands))

    def load(self) -> tuple[Any, np.ndarray]:
        """Returns the LLVM engine that holds the code, from the cache or else compiled now, and its functions."""
        code = self._cache_entry().read_or_make(self.object_code)
        engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _target_machine())
        engine.add_object_file(binding.ObjectFileRef.from_data(code))
        engine.finalize_object()
        table = (ctypes.c_int64 * math.prod(self._shape)).from_address(engine.get_global_value_address("functions"))
        return engine, np.array(table).reshape(self._shape)

    def object_code(self) -> bytes:
        target, module = _target_machine(), self._module()
        module.triple, module.data_layout = target.triple, str(target.target_data)
        parsed = binding.parse_assembly(str(module))
        parsed.verify()
        passes = binding.create_pass_builder(target, binding.create_pipeline_tuning_options(speed_level=1))
        passes.getModulePassManager().run(parsed, passes)
        return bytes(target.emit_object(parsed))

    def _cache_entry(self) -> CacheEntry:
        model = self._pool.expressions, self._variables, self._groups, self._guards, self._odds, self._updates
        asked = self._rewards, self._target, self._passable, self._measure, self._sign, self._values
        system = llvmlite.__version__, binding.get_process_triple(), binding.get_host_cpu_name(), _cpu_features()
        return CacheEntry("model", model, asked, system)

    def _module(self) -> Any:
        owner = ModuleBuilder(self._pool, self._variables)
        updates = [
            (command * self.most_branches + branch, update)
            for command, branches in enumerate(self._updates)
            for branch, update in enumerate(branches)
        ]
        operations: dict[int, tuple[Iterable[tuple[int, Any]], Callable[[Any, FunctionBuilder], Any]]] = {
            machine.ENABLED: ([(0, None)], self._enabled),
            machine.ODDS: (enumerate(self._odds), _odds),
            machine.UPDATE: (updates, _update),
            machine.FINISH: (enumerate([*self._rewards, ()]), self._finish),
            machine.VALUE: (enumerate(self._values), _value),
        }
        pointer = ir.FunctionType(DOUBLE, [POINTER] * 3).as_pointer()
        functions = [pointer(None)] * math.prod(self._shape)
        for operation, (cases, write) in operations.items():
            for which, case in cases:
                function = owner.function((operation, "case", case), DOUBLE, partial(write, case))
                functions[operation * self._shape[1] + which] = function
        kind = ir.ArrayType(pointer, len(functions))
        ir.GlobalVariable(owner.module, kind, "functions").initializer = kind(functions)
        return owner.module

    def _enabled(self, _: None, code: FunctionBuilder) -> Any:
        for condition, ends_if in ((self._target, True), (self._passable, False)):
            if condition is not None:
                with code.if_then(code.compare("=", code.value(condition), BOOL(ends_if))):
                    code.ret(DOUBLE(0))
        total = INT(0)
        for group in range(len(self._groups)):
            choices = code.shared(("group", group), INT, partial(self._group_choices, group))
            code.store(choices, code.word(code.out, group))
            total = code.add(total, choices)
        deadlock = code.zext(code.compare("=", total, INT(0)), INT)
        code.store(deadlock, code.word(code.out, len(self._groups)))
        return code.sitofp(code.add(total, deadlock), DOUBLE)

    def _group_choices(self, group: int, code: FunctionBuilder) -> Any:
        """Tests the module with the cheapest guards first, unless the order decides whether a guard fails."""
        modules = list(zip(self._groups[group], self.lists[group, 1:].tolist(), strict=False))
        guards = {commands: [self._pool.expressions[self._guards[one]] for one in commands] for commands, _ in modules}
        if not any(guard.can_fail for guard in itertools.chain(*guards.values())):
            modules.sort(key=lambda module: sum(guard.size for guard in guards[module[0]]))
        choices = INT(1)
        for commands, place in modules:
            count = self._list_enabled(commands, code.word(code.out, place + 1), code)
            with code.if_then(code.compare("=", count, INT(0))):
                code.ret(INT(0))
            code.store(count, code.word(code.out, place))
            choices = code.mul(choices, count)
            fits = code.icmp_unsigned("<", choices, INT(2**31))
            code.require(fits)
            choices = code.select(fits, choices, INT(1))
        return choices

    def _list_enabled(self, commands: range, listed: Any, code: FunctionBuilder) -> Any:
        """Writes the numbers of a module's enabled commands to `listed`, and returns how many there are."""

        def only_enabled(state: int) -> int | None:
            enabled = [command for command in commands if self.commands[command].guard.of(state)] or [-1]
            return enabled[0] if len(enabled) == 1 else None

        guards = [self._guards[command] for command in commands]
        found = code.look_up(commands, guards, only_enabled) if len(commands) >= _TABLE_COMMANDS else None
        if found is not None:
            code.store(found, listed)
            return code.zext(code.compare(">=", found, INT(0)), INT)
        count = INT(0)
        for command, guard in zip(commands, guards, strict=True):
            code.store(INT(command), code.gep(listed, [count]))
            count = code.add(count, code.zext(code.value(guard), INT))
        return count

    def _finish(self, items: Sequence[tuple[int, int]], code: FunctionBuilder) -> Any:
        if self._wait:
            wait = code.bits(self._wait)
            code.assign(self._wait, code.sub(wait, code.zext(code.compare(">", wait, INT(0)), INT)))
        if self._measure == "T":
            return DOUBLE(self._sign)
        if self._measure == "P":
            code.state = code.out  # a probability is earned on arriving
            return code.select(code.value(self._target or 0), DOUBLE(self._sign), DOUBLE(0))
        total = DOUBLE(0)
        for guard, amount in items:
            total = code.fadd(total, code.choose(code.value(guard), partial(code.double, amount), lambda: DOUBLE(0)))
        code.require(code.is_within(total))
        return code.fmul(total, DOUBLE(self._sign))


def _odds(branches: Sequence[int], code: FunctionBuilder) -> Any:
    odds = list(map(code.double, branches))
    total = reduce(code.fadd, odds)
    valid = code.compare("<=", code.intrinsic("fabs", code.fsub(total, DOUBLE(1))), DOUBLE(TOLERANCE))
    valid = reduce(code.and_, (code.compare(">=", chance, DOUBLE(0)) for chance in odds), valid)
    code.require(valid)
    for index, chance in enumerate(odds):
        share = code.select(valid, code.fdiv(chance, total), DOUBLE(1 / len(odds)))
        code.store(code.bitcast(share, INT), code.word(code.out, index))
    return DOUBLE(len(odds))


def _update(assignments: Sequence[Any], code: FunctionBuilder) -> Any:
    for variable, value in assignments:
        code.assign(variable, code.value(value))
    return DOUBLE(0)


def _value(number: int, code: FunctionBuilder) -> Any:
    value = code.double(number)
    code.require(code.is_within(value))
    return value


def _cpu_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on every system
        return ""


def _target_machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"  # what LLVM's JIT can link
    return target.create_target_machine(
        binding.get_host_cpu_name(), _cpu_features(), opt=1, reloc=relocation, codemodel="jitdefault", jit=True
    )
