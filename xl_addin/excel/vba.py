"""The VBA that Excel runs: a wrapper for each function, real error values, and the function wizard's help."""

from collections.abc import Iterable

from xl_addin.equations import Function

CATEGORY = "ADAM"
MODULE = "adamref_udfs"
HELP_PER_PROCEDURE = 20  # a procedure may not pass 64 KB
RESERVED = {"name", "output", "option", "date", "input", "print", "string", "step", "error", "width"}

RUNTIME = """
Private Function Called(ByVal functionName As String, ByVal arguments As Variant) As Variant
    On Error GoTo failed
    Called = WithErrors(XLPy.CallUDF("xl_addin.excel.udfs", functionName, arguments, _
        ActiveWorkbook, Application.Caller))
    Exit Function
failed:
    If functionName = "ADAM_WHY" Then
        Called = "Python could not be reached. Run adamref doctor. " & Err.Description
    Else
        Called = CVErr(2015)
    End If
End Function

Private Function WithErrors(ByVal answer As Variant) As Variant
    Dim i As Long, j As Long
    If Not IsArray(answer) Then
        answer = AsError(answer)
    ElseIf IsTable(answer) Then
        For i = LBound(answer, 1) To UBound(answer, 1)
            For j = LBound(answer, 2) To UBound(answer, 2)
                answer(i, j) = AsError(answer(i, j))
            Next j
        Next i
    Else
        For i = LBound(answer) To UBound(answer)
            answer(i) = AsError(answer(i))
        Next i
    End If
    WithErrors = answer
End Function

Private Function IsTable(ByVal answer As Variant) As Boolean
    On Error Resume Next
    IsTable = UBound(answer, 2) >= LBound(answer, 2)
End Function

Private Function AsError(ByVal content As Variant) As Variant
    AsError = content
    If VarType(content) = vbString Then
        If content = "#N/A" Then AsError = CVErr(2042)
        If content = "#VALUE!" Then AsError = CVErr(2015)
        If content = "#NUM!" Then AsError = CVErr(2036)
    End If
End Function

Private Sub Describe(ByVal functionName As String, ByVal summary As String, ByVal argumentHelp As Variant)
    On Error Resume Next
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=summary, _
        Category:="{category}", ArgumentDescriptions:=argumentHelp
End Sub

' Excel refuses help for a hidden workbook, so the add-in shows itself for a moment.
Public Sub Auto_Open()
    Dim wasAddin As Boolean
    On Error Resume Next
    wasAddin = ThisWorkbook.IsAddin
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
{registrations}
    ThisWorkbook.IsAddin = wasAddin
    If wasAddin Then ThisWorkbook.Saved = True
    Application.ScreenUpdating = True
End Sub
"""


def argument_names(function: Function) -> list[str]:
    """VBA ignores case, and refuses a keyword or the function's own name."""
    taken = RESERVED | {function.name.lower()}
    return [p.name + "_" * (p.name in taken) for p in function.parameters]


def _quoted(words: str) -> str:
    return '"' + words[:255].replace('"', '""') + '"'


def _wrapper(function: Function) -> str:
    names = argument_names(function)
    declared = ", ".join("Optional " * p.optional + name for name, p in zip(names, function.parameters))
    body = "    Application.Volatile\n" * function.volatile
    body += f'    {function.name} = Called("{function.name}", Array({", ".join(names)}))\n'
    return f"Function {function.name}({declared})\n{body}End Function\n"


def _registration(function: Function) -> str:
    texts = [_quoted(parameter.help) for parameter in function.parameters]
    lines = [", ".join(texts[i : i + 3]) for i in range(0, len(texts), 3)]  # 24 continued lines at most
    helps = ", _\n        ".join(lines)
    return f'    Describe "{function.name}", {_quoted(function.help)}, Array( _\n        {helps})\n'


def module_text(functions: Iterable[Function]) -> str:
    functions = list(functions)
    groups = [functions[i : i + HELP_PER_PROCEDURE] for i in range(0, len(functions), HELP_PER_PROCEDURE)]
    calls = "\n".join(f"    DescribeGroup{i}" for i in range(len(groups)))
    parts = [
        f'Attribute VB_Name = "{MODULE}"\n\' Written by adamref; `adamref install excel` writes it anew.\n'
        "Option Explicit",
        RUNTIME.format(category=CATEGORY, registrations=calls),
        *map(_wrapper, functions),
        *(
            f"Private Sub DescribeGroup{i}()\n{''.join(map(_registration, group))}End Sub\n"
            for i, group in enumerate(groups)
        ),
    ]
    return "\n".join(parts).replace("\n", "\r\n")
