' Listens to Excel for OctoStart and OctoWorkings.
Option Explicit

Private WithEvents host As Application

Private Sub Workbook_Open()
    Dim book As Workbook
    Set host = Application
    For Each book In Workbooks
        NoteOpened book
    Next book
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    NoteOpened Wb
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    NoteActivated
End Sub

Private Sub host_SheetChange(ByVal Sh As Object, ByVal Target As Range)
    NoteEdited Sh.Parent
End Sub

Private Sub host_SheetFollowHyperlink(ByVal Sh As Object, ByVal Target As Hyperlink)
    FollowToWorkings Sh.Parent, Target.SubAddress
End Sub
