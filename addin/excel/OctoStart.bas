' What happens unasked: the function wizard gets its descriptions, and opened workbooks are linked to this add-in.
' Both wait until Excel is idle, since it refuses much while a workbook is opening or leaving Protected View.
Option Explicit
Option Private Module

Private described As Boolean
Private opened As Collection

Public Sub NoteOpened(ByVal book As Workbook)
    If book.IsAddin Then Exit Sub
    If opened Is Nothing Then Set opened = New Collection
    opened.Add book.Name
    SettleSoon
End Sub

Public Sub NoteActivated()
    If Not described Then SettleSoon
End Sub

Private Sub SettleSoon()
    On Error Resume Next ' refused in Protected View; another event follows when the user leaves it
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!OctocalcSettle"
End Sub

Public Sub OctocalcSettle()
    Dim waiting As Collection, bookName As Variant, book As Workbook
    If ActiveWorkbook Is Nothing Then Exit Sub
    If Not described Then DescribeFunctions
    If opened Is Nothing Then Exit Sub
    Set waiting = opened
    Set opened = Nothing
    For Each bookName In waiting
        For Each book In Workbooks
            If book.Name = bookName Then
                If NeedsRepair(book) Then Perform "repair", book
            End If
        Next book
    Next bookName
End Sub

' Excel ties each call to the path of an add-in. A new template has no such link, and a workbook from another
' computer may have a wrong one. Workbooks that have nothing to do with octocalc are left alone.
Private Function NeedsRepair(ByVal book As Workbook) As Boolean
    Dim links As Variant, link As Variant, linkedHere As Boolean
    On Error GoTo unknown
    links = book.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If LCase$(link) = LCase$(ThisWorkbook.FullName) Then
                linkedHere = True
            ElseIf LCase$(link) Like "*octocalc.xlam" Then
                NeedsRepair = True
            End If
        Next link
    End If
    If Not (linkedHere Or NeedsRepair) Then NeedsRepair = (book.Names("octocalc_values_copy").RefersTo = "=0")
    Exit Function
unknown:
    NeedsRepair = False
End Function

' MacroOptions may refuse a hidden workbook, which an add-in is; it is then shown for that moment.
Private Sub DescribeFunctions()
    Dim active As Workbook
    described = True
    If Not DescribedAll() Then
        Set active = ActiveWorkbook
        On Error Resume Next
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        DescribedAll
        ThisWorkbook.IsAddin = True
        active.Activate
        Application.ScreenUpdating = True
    End If
    ThisWorkbook.Saved = True
End Sub

Private Function DescribedAll() As Boolean
    Dim functionName As Variant, texts() As String, helps() As String, i As Long
    On Error GoTo refused
    For Each functionName In Split(Said("functions"), "|")
        texts = Split(Said(functionName), vbLf) ' its summary, then a line on each argument
        ReDim helps(1 To UBound(texts))
        For i = 1 To UBound(texts)
            helps(i) = texts(i)
        Next i
        Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, _
            Description:=texts(0), Category:="octocalc", ArgumentDescriptions:=helps
    Next functionName
    DescribedAll = True
    Exit Function
refused:
    DescribedAll = False
End Function
