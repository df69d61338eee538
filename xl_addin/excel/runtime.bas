' Written by adamref; `adamref install excel` writes it anew.
Option Explicit

#If Win64 Then
    Private Const DLL_NAME As String = "xlwings64-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{xlwings}.dll" ( _
        ByRef outcome As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
    Private Const DLL_NAME As String = "xlwings32-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{xlwings}.dll" ( _
        ByRef outcome As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibrary Lib "kernel32" Alias "LoadLibraryA" (ByVal dllPath As String) As LongPtr

Private startCommand As String
Private startFailure As String  ' once set, no cell tries again
Private latestFault As String  ' a failure that Python knows nothing of
Private latestFaultCell As String
Private tablesRead As Collection  ' for each cell, ADAM_READ's version and answer

' ---- Calling a function ----

Private Function Called(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Dim place As String, values As Variant
    On Error GoTo failed
    place = CallingCell()
    If functionName = "ADAM_WHY" And latestFault <> "" And startFailure = "" Then
        If IsMissing(arguments(1)) Then
            Called = latestFault
            Exit Function
        End If
    End If
    values = ValuesOf(functionName, place, arguments)
    If functionName = "ADAM_READ" Then
        Called = ReadOnce(place, values)
    Else
        Called = WithErrors(FromPython("compute", values))
    End If
    If place = latestFaultCell Then latestFault = ""
    Exit Function
failed:
    If functionName = "ADAM_WHY" Then
        Called = Err.Description
    Else
        latestFault = "The latest failure of " & functionName & " in " & place & ": " & Err.Description
        latestFaultCell = place
        Called = CVErr(2015)
    End If
End Function

' The inner brackets pass copies, as xlwings' own wrappers do: the server may write to what it gets by reference.
Private Function FromPython(ByVal task As String, ByVal values As Variant) As Variant
    FromPython = PythonServer().CallUDF("xl_addin.excel.calls", (task), (values))
End Function

Private Function CallingCell() As String
    CallingCell = "a macro"
    If TypeName(Application.Caller) = "Range" Then CallingCell = Application.Caller.Address(False, False, xlA1, True)
End Function

' ADAM_READ is called at every edit. Its table crosses from Python only when the file or the arguments have changed.
Private Function ReadOnce(ByVal place As String, ByVal values As Variant) As Variant
    Dim version As String, kept As Variant, answer As Variant
    If tablesRead Is Nothing Then Set tablesRead = New Collection
    version = FromPython("read_version", values)
    kept = TableKept(place)
    If IsArray(kept) Then
        If kept(0) = version Then
            ReadOnce = kept(1)
            Exit Function
        End If
        tablesRead.Remove place
    End If
    answer = WithErrors(FromPython("compute", values))
    If IsArray(answer) And version <> "" Then tablesRead.Add Array(version, answer), place
    ReadOnce = answer
End Function

Private Function TableKept(ByVal place As String) As Variant
    On Error Resume Next
    TableKept = tablesRead.Item(place)
End Function

' ---- Arguments ----

' Python gets plain values, and nothing of the workbook.
Private Function ValuesOf(ByVal functionName As String, ByVal place As String, ByVal arguments As Variant) As Variant
    Dim values() As Variant, i As Long, rowsUsed As Long, columnsUsed As Long
    ReDim values(0 To UBound(arguments) + 2)
    values(0) = functionName
    values(1) = place
    ' Whole columns are all cut to one length, also on different sheets, and never to a single cell.
    rowsUsed = 2
    columnsUsed = 2
    For i = 0 To UBound(arguments)
        If IsObject(arguments(i)) Then ExtendToUsed arguments(i), rowsUsed, columnsUsed
    Next i
    For i = 0 To UBound(arguments)
        If IsObject(arguments(i)) Then
            values(i + 2) = CellValues(CutToUsed(arguments(i), rowsUsed, columnsUsed))
        Else
            values(i + 2) = arguments(i)
        End If
    Next i
    ValuesOf = values
End Function

Private Function ReachesBottom(ByVal area As Object) As Boolean
    ReachesBottom = (area.Row + area.Rows.Count - 1 = area.Worksheet.Rows.Count)
End Function

Private Function ReachesRight(ByVal area As Object) As Boolean
    ReachesRight = (area.Column + area.Columns.Count - 1 = area.Worksheet.Columns.Count)
End Function

Private Sub ExtendToUsed(ByVal area As Object, ByRef rowsUsed As Long, ByRef columnsUsed As Long)
    Dim used As Object
    If area.Areas.Count > 1 Then Err.Raise 1000, , "An argument must be one block of cells, not several in brackets."
    If ReachesBottom(area) Then
        Set used = area.Worksheet.UsedRange
        rowsUsed = Larger(rowsUsed, used.Row + used.Rows.Count - area.Row)
    End If
    If ReachesRight(area) Then
        Set used = area.Worksheet.UsedRange
        columnsUsed = Larger(columnsUsed, used.Column + used.Columns.Count - area.Column)
    End If
End Sub

Private Function Larger(ByVal one As Long, ByVal other As Long) As Long
    Larger = one
    If other > one Then Larger = other
End Function

Private Function CutToUsed(ByVal area As Object, ByVal rowsUsed As Long, ByVal columnsUsed As Long) As Object
    Dim rowCount As Long, columnCount As Long
    rowCount = area.Rows.Count
    columnCount = area.Columns.Count
    If ReachesBottom(area) And rowsUsed < rowCount Then rowCount = rowsUsed
    If ReachesRight(area) And columnsUsed < columnCount Then columnCount = columnsUsed
    Set CutToUsed = area.Resize(rowCount, columnCount)
End Function

' Value tells a date from a number, but rounds a cell in a currency format to four decimals. Value2 does neither.
Private Function CellValues(ByVal area As Object) As Variant
    Dim values As Variant, exact As Variant, i As Long, j As Long
    values = area.Value
    If HasCurrency(values) Then
        exact = area.Value2
        If IsArray(values) Then
            For i = 1 To UBound(values, 1)
                For j = 1 To UBound(values, 2)
                    If VarType(values(i, j)) = vbCurrency Then values(i, j) = exact(i, j)
                Next j
            Next i
        Else
            values = exact
        End If
    End If
    CellValues = values
End Function

Private Function HasCurrency(ByRef values As Variant) As Boolean
    Dim content As Variant
    If Not IsArray(values) Then
        HasCurrency = (VarType(values) = vbCurrency)
        Exit Function
    End If
    For Each content In values
        If VarType(content) = vbCurrency Then HasCurrency = True
    Next content
End Function

' ---- Results ----

Private Function WithErrors(ByVal answer As Variant) As Variant
    Dim i As Long, j As Long
    If Not IsArray(answer) Then
        answer = AsError(answer)
    ElseIf IsTable(answer) Then
        For i = LBound(answer, 1) To UBound(answer, 1)
            For j = LBound(answer, 2) To UBound(answer, 2)
                If VarType(answer(i, j)) = vbString Then answer(i, j) = AsError(answer(i, j))
            Next j
        Next i
    Else
        For i = LBound(answer) To UBound(answer)
            answer(i) = AsError(answer(i))
        Next i
    End If
    WithErrors = answer
End Function

Private Function IsTable(ByRef answer As Variant) As Boolean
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

' ---- Starting Python ----
' Nothing here looks at a workbook. What takes a path is a Sub, since a formula can call even a private Function.

Private Function PythonServer() As Object
    Dim outcome As Variant
    If startFailure = "" Then ReachServer outcome
    If startFailure <> "" Then Err.Raise 1000, , startFailure
    Set PythonServer = outcome
End Function

' The DLL keeps one server for each command, and starts it again if it has died.
Private Sub ReachServer(ByRef outcome As Variant)
    Dim reason As String
    On Error GoTo failed
    If startCommand = "" Then PrepareStart
    If XLPyDLLActivateAuto(outcome, startCommand, 1) <> 0 Then Err.Raise 1000, , CStr(outcome)
    Exit Sub
failed:
    reason = Replace(Replace(Err.Description, vbCr, ""), vbLf, " ")
    startFailure = "Python could not be reached. Run adamref doctor, then restart Excel. " & StartLog() & reason
End Sub

' settings.py builds the same command for `adamref doctor`.
Private Sub PrepareStart()
    Dim settings As String, interpreter As String, conda As String, condaEnv As String, dllPath As String
    DeleteFile SettingsFolder() & "\start.log"
    ReadLines SettingsFolder() & "\adamref.conf", settings
    interpreter = SettingIn(settings, "INTERPRETER_WIN")
    conda = SettingIn(settings, "CONDA PATH")
    condaEnv = SettingIn(settings, "CONDA ENV")
    If interpreter = "" And (conda = "" Or condaEnv = "") Then
        Err.Raise 1000, , SettingsFolder() & "\adamref.conf names no Python. Run adamref install excel."
    End If
    dllPath = SettingIn(settings, "DLL FOLDER") & "\" & DLL_NAME
    If dllPath = "\" & DLL_NAME Then Err.Raise 1000, , "The settings name no DLL FOLDER. Run adamref install excel."
    If LoadLibrary(dllPath) = 0 Then Err.Raise 1000, , dllPath & " cannot be loaded."
    If interpreter <> "" Then
        startCommand = Quoted(interpreter) & " {server}"
    Else
        startCommand = Quoted(Environ("SystemRoot") & "\System32\cmd.exe") & " /D /S /C " & Quoted( _
            "cd /D " & Quoted(Environ("SystemRoot")) & _
            " && call " & Quoted(conda & "\condabin\conda.bat") & " activate " & Quoted(condaEnv) & _
            " && " & Quoted(condaEnv & "\python.exe") & " {server}")
    End If
End Sub

Private Function SettingsFolder() As String
    SettingsFolder = Environ("USERPROFILE") & "\.adamref"
End Function

' A line reads "KEY","value", and the value may begin with a variable such as %LOCALAPPDATA%.
Private Function SettingIn(ByVal settings As String, ByVal key As String) As String
    Dim entry As Variant, fields As Variant, found As String, closing As Long
    For Each entry In Split(settings, vbLf)
        fields = Split(entry, """")
        If UBound(fields) >= 4 Then
            If UCase(fields(1)) = key Then found = fields(3)
        End If
    Next entry
    closing = InStr(2, found, "%")
    If Left(found, 1) = "%" And closing > 2 Then found = Environ(Mid(found, 2, closing - 2)) & Mid(found, closing + 1)
    SettingIn = found
End Function

Private Function Quoted(ByVal words As String) As String
    Quoted = """" & words & """"
End Function

' Why the server gave up, in its own words.
Private Function StartLog() As String
    Dim content As String
    ReadLines SettingsFolder() & "\start.log", content
    StartLog = Replace(content, vbLf, " ")
End Function

' A file that cannot be opened has no lines.
Private Sub ReadLines(ByVal filePath As String, ByRef content As String)
    Dim channel As Integer, oneLine As String
    On Error GoTo unreadable
    channel = FreeFile
    Open filePath For Input As #channel
    Do While Not EOF(channel)
        Line Input #channel, oneLine
        content = content & oneLine & vbLf
    Loop
    Close #channel
unreadable:
End Sub

Private Sub DeleteFile(ByVal filePath As String)
    On Error Resume Next
    Kill filePath
End Sub

' ---- The function wizard's help ----

Private Sub Describe(ByVal functionName As String, ByVal heading As String, ByVal summary As String, _
        ByVal argumentHelp As Variant)
    On Error Resume Next
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=summary, _
        Category:=heading, ArgumentDescriptions:=argumentHelp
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

' ---- The worksheet functions ----
