"""Small faults in a module's functions, and how one is put into a running process."""

import ast
from collections.abc import Iterator
from copy import copy
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

_COMPARISONS: dict[type[ast.cmpop], type[ast.cmpop]] = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
_OPERATORS: dict[type[ast.operator], type[ast.operator]] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
}
_OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}


class Fault(NamedTuple):
    path: Path
    original: ast.expr
    broken: ast.expr

    @property
    def lines(self) -> range:
        return range(self.original.lineno, (self.original.end_lineno or 0) + 1)

    def __str__(self) -> str:
        return f"{self.path}: {ast.unparse(self.original)} → {ast.unparse(self.broken)}"

    def plant_in_live_functions(self, functions: list[FunctionType]) -> None:
        """Swaps the code of live functions, so that whatever imported them has the fault too."""
        filename = str(self.path.resolve())
        tree = ast.parse(self.path.read_bytes())
        _FaultInserter(self).visit(tree)
        module = compile(ast.fix_missing_locations(tree), filename, "exec")
        broken = {
            (code.co_qualname, code.co_firstlineno): code
            for code in _walk_nested_code_objects(module)
        }
        for function in functions:
            if function.__code__.co_filename == filename:
                code = function.__code__
                function.__code__ = broken.get((code.co_qualname, code.co_firstlineno), code)


def list_possible_faults_in_file(path: Path) -> list[Fault]:
    functions = [
        n for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.FunctionDef)
    ]
    nodes = {node for function in functions for node in _walk_ast_nodes_outside_asserts(function)}
    found = [Fault(path, *pair) for node in nodes for pair in _list_mutations_of_ast_node(node)]
    return sorted(found, key=lambda fault: (_get_ast_node_position(fault.original), str(fault)))


def _walk_ast_nodes_outside_asserts(function: ast.FunctionDef) -> Iterator[ast.AST]:
    for statement in function.body:
        if not isinstance(statement, ast.Assert):
            yield from ast.walk(statement)


def _list_mutations_of_ast_node(node: ast.AST) -> Iterator[tuple[ast.expr, ast.expr]]:
    match node:
        case ast.Compare(left, signs, others):
            for place, sign in enumerate(signs):
                if swapped := _COMPARISONS.get(type(sign)):
                    changed = [*signs[:place], swapped(), *signs[place + 1 :]]
                    yield node, ast.Compare(left, changed, others)
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            yield node, ast.BinOp(left, _OPERATORS[type(operator)](), right)
        case ast.BoolOp(ast.And(), values):
            yield node, ast.BoolOp(ast.Or(), values)
        case ast.BoolOp(ast.Or(), [first, *_]):
            yield node, first
        case ast.Call(ast.Name(name) as function) if name in _OPPOSITES:
            opposite = copy(node)
            opposite.func = ast.Name(_OPPOSITES[name], function.ctx)
            yield node, opposite
        case ast.Call(ast.Name("may")) | ast.Attribute(_, "is_superuser"):
            yield node, ast.Constant(True)
        case ast.Expr(ast.Call() as call):
            yield call, ast.Constant(None)
        case ast.If(test) | ast.IfExp(test):
            # The test still runs, since it may bind a name.
            yield test, ast.BoolOp(ast.And(), [test, ast.Constant(False)])


def _get_ast_node_position(node: ast.expr) -> tuple[int, int, int | None, int | None, str]:
    return node.lineno, node.col_offset, node.end_lineno, node.end_col_offset, type(node).__name__


class _FaultInserter(ast.NodeTransformer):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.expr) and _get_ast_node_position(node) == _get_ast_node_position(
            self.fault.original
        ):
            return ast.copy_location(self.fault.broken, node)
        return self.generic_visit(node)


def _walk_nested_code_objects(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _walk_nested_code_objects(constant)
